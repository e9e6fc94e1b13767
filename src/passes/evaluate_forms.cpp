#include "passes/evaluate_forms.hpp"

#include "passes/leaf_forms.hpp"

namespace shiftless::detail {

template <class Exec>
void evaluate_forms(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                    const Forms& forms, const Fields& fields) {
  const Leaves leaves = leaves_of(tree, operators, forms.in_frames);
  const Points targets = tree.targets().points();
  if (fields.with_gradient) {
    with_fixed_order<Exec>(leaves.modes, [&](auto order) {
      LeafForms<Exec, true, decltype(order)::value>{leaves, targets, fields.all}.launch(exec);
    });
  } else {
    LeafForms<Exec, false>{leaves, targets, fields.all}.launch(exec);
  }
}

#define SHIFTLESS_COMPILE(Exec)                                                           \
  template void evaluate_forms(const Exec&, const Tree<Exec>&, const FarOperators<Exec>&, \
                               const Forms&, const Fields&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
