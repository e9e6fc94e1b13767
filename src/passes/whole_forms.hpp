// A box's whole form, in its frame: its parent's plus its own.
#pragma once

#include "passes/change_basis.hpp"

namespace shiftless::detail {

/// Leaves them in `siblings.modes()`.
template <class Exec>
SHIFTLESS_OUT_OF_LINE void make_whole_forms(const Team<Exec>& team, const FamilyLaunch& launch,
                                            const Siblings<Exec>& siblings) {
  using P = PackOf<Exec, double>;
  using Change = ChangeBasis<Exec, Direction::forms_down>;
  const Expansions& expansions = launch.expansions;
  P* forms = siblings.modes();
  const Span<const double> of_parent = siblings.in_frame(siblings.family());
  const auto inherit = [&] {
    team_for<Exec>(team, launch.modes.size, [&](int i) { forms[i] += of_parent[i]; });
    barrier<Exec>(team);
  };
  const bool frame_changes = launch.bands.change_at(siblings.level());

  Siblings<Exec>::clear(team, forms, launch.modes.size);
  if (frame_changes) {
    inherit();
    Change::with_frame_above(team, launch, siblings);
  }
  const LevelTables& level = expansions.levels[siblings.level()];
  siblings.load(
      team, [&](int lane) { return siblings.compressed(lane); },
      static_cast<int>(level.basis.inverse_norms.size()),
      expansions.magnitudes.at(level.length) * level.factor, siblings.spare());
  level.basis.to_modes.add_product<Exec>(team, siblings.spare(), forms);
  Change::with_frame(team, launch, siblings);
  if (!frame_changes && siblings.level() > launch.bands.top) inherit();
  team_for<Exec>(team, int{expansions.has_constants}, [&](int) {
    forms[0] += P::generate([&](int lane) { return expansions.constants[siblings.index(lane)]; });
  });
  barrier<Exec>(team);
}

}  // namespace shiftless::detail
