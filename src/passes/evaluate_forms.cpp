#include "passes/leaf_forms.hpp"
#include "passes/passes.hpp"

namespace shiftless::detail {
namespace {

/// Calls use(order) with the order as a type if it is low, else with zero. On a CPU the loops of a
/// low order are too short to predict, and faster when unrolled.
template <class Exec, class Use>
void with_fixed_order(const ModeTables& modes, const Use& use) {
  if constexpr (!Shape<Exec>::gpu) {
    if (modes.dimension == 3 && modes.order == 5) return use(std::integral_constant<int, 5>{});
    if (modes.dimension == 3 && modes.order == 6) return use(std::integral_constant<int, 6>{});
    if (modes.dimension == 3 && modes.order == 7) return use(std::integral_constant<int, 7>{});
  }
  use(std::integral_constant<int, 0>{});
}

}  // namespace

template <class Exec>
void evaluate_forms(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                    const Expansions& expansions, const Fields& fields) {
  const FamilyLaunch launch = launch_for(tree, operators, expansions, Role::target, Members::leaves,
                                         operators.bands.top, tree.depth());
  const Points targets = tree.targets().points();
  if (fields.parts.hessian) {
    LeafForms<Exec, 2>{launch, targets, fields}.run(exec);
  } else if (fields.parts.gradient) {
    with_fixed_order<Exec>(launch.modes, [&](auto order) {
      LeafForms<Exec, 1, decltype(order)::value>{launch, targets, fields}.run(exec);
    });
  } else {
    LeafForms<Exec, 0>{launch, targets, fields}.run(exec);
  }
}

SHIFTLESS_COMPILE_FUNCTION(evaluate_forms)

}  // namespace shiftless::detail
