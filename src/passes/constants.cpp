#include "passes/constants.hpp"

#include "tree/cousins.hpp"

namespace shiftless::detail {

/// A team takes one family.
template <class Exec>
struct AddConstants {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Span<const int> family_parents;
  Range level;
  Constants constants;
  Span<const MomentSummary> summaries;
  Span<double> potentials;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int parent = family_parents[team.league_rank()];
    const auto charge_of = [&](int box) {
      return boxes[box].sources.size() > 0 ? summaries[box].charge : 0;
    };
    const auto cousins =
        CousinGrid::fill<Exec>(team, take_scratch<Exec, double>(team, CousinGrid::size), boxes,
                               partners, parent, charge_of);
    const Range members = boxes_of_family(boxes, parent);
    team_for<Exec>(team, members.size(), [&](int i) {
      const Index box = members.begin + i;
      double neighbours = 0;
      for (int slot = 0; slot < Slots::count; ++slot) {
        const Partner partner = partners[box * Slots::count + slot];
        if (partner.relation() != Relation::none) neighbours += charge_of(partner.box());
      }
      double all = 0;
      for (int other = level.begin; other < level.end && constants.anywhere != 0; ++other)
        all += charge_of(other);
      potentials[box] += constants.in_far_partner * cousins.far_sum(boxes[box]) +
                         constants.in_neighbour * neighbours + constants.anywhere * all;
    });
  }
};

template <class Exec>
void add_constants(const Exec& exec, const Tree<Exec>& tree, int level, Constants constants,
                   Expansions& expansions) {
  if (!constants.any()) return;
  if (!std::exchange(expansions.has_constants, true)) fill(exec, expansions.constants, 0.0);
  const Range families = tree.levels()[level].families;
  for_each_team("shiftless::interact::constants", exec, families.size(),
                scratch_bytes<double>(CousinGrid::size),
                AddConstants<Exec>{tree.boxes(), tree.partners(),
                                   tree.family_parents().part(families.begin, families.size()),
                                   tree.boxes_of(level), constants, expansions.summaries,
                                   expansions.constants});
}

#define SHIFTLESS_COMPILE(Exec) \
  template void add_constants(const Exec&, const Tree<Exec>&, int, Constants, Expansions&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
