#include "passes/constants.hpp"

#include "geometry/cousins.hpp"

namespace shiftless::detail {

/// A team takes one family.
template <class Exec>
struct AddConstants {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Span<const int> family_parents;
  double constant;
  Span<const MomentSummary> summaries;
  Span<double> potentials;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int parent = family_parents[team.league_rank()];
    const auto cousins =
        CousinGrid::fill<Exec>(team, take_scratch<Exec, double>(team, CousinGrid::size), boxes,
                               partners, parent, [&](int box) { return summaries[box].charge; });
    const Range members = boxes_of_family(boxes, parent);
    team_for<Exec>(team, members.size(), [&](int i) {
      const Index box = members.begin + i;
      potentials[box] += constant * cousins.far_sum(boxes[box]);
    });
  }
};

template <class Exec>
void add_constants(const Exec& exec, const Tree<Exec>& tree, int level, double constant,
                   Expansions& expansions) {
  if (constant == 0) return;
  if (!std::exchange(expansions.has_constants, true)) fill(exec, expansions.constants, 0.0);
  const Range families = tree.levels()[level].families;
  for_each_team("shiftless::interact::constants", exec, families.size(),
                scratch_bytes<double>(CousinGrid::size),
                AddConstants<Exec>{tree.boxes(), tree.partners(),
                                   tree.family_parents().part(families.begin, families.size()),
                                   constant, expansions.summaries, expansions.constants});
}

SHIFTLESS_COMPILE_FUNCTION(add_constants)

}  // namespace shiftless::detail
