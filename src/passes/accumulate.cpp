#include "passes/passes.hpp"
#include "passes/whole_forms.hpp"

namespace shiftless::detail {

template <class Exec>
void accumulate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Expansions& expansions) {
  for (int level = operators.bands.top; level < tree.depth(); ++level) {
    const FamilyLaunch launch =
        launch_for(tree, operators, expansions, Role::target, Members::parents, level, level);
    const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
      Siblings<Exec> parents(team, launch, 0);
      while (parents.take_next()) {
        make_whole_forms(team, launch, parents);
        for (int lane = 0; lane < parents.count(); ++lane)
          parents.store(team, parents.modes(), lane, parents.in_frame(parents.box(lane).family));
        barrier<Exec>(team);
      }
    };
    for_each_team("shiftless::accumulate", exec, launch.teams(), Siblings<Exec>::scratch(launch, 0),
                  body);
  }
}

SHIFTLESS_COMPILE_FUNCTION(accumulate)

}  // namespace shiftless::detail
