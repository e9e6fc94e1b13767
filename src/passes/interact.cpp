#include "passes/interact.hpp"

#include "passes/constants.hpp"
#include "passes/offset_products.hpp"

namespace shiftless::detail {

template <class Exec>
void interact(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
              const Moments& moments, Forms& forms) {
  const Compressed& from = moments.compressed;
  const Compressed& to = forms.compressed;
  forms.magnitudes = moments.magnitudes;
  forms.has_constants = false;
  fill(exec, to.in_double, 0.0);
  fill(exec, to.in_float, 0.0F);
  // Levels that share their operators share a launch.
  for (int first = operators.bands.top, last = first; first <= tree.depth(); first = ++last) {
    const auto& shared = operators.levels[first].operators;
    while (last < tree.depth() && operators.levels[last + 1].operators == shared) ++last;
    if (!shared) continue;
    const Range range{tree.boxes_of(first).begin, tree.boxes_of(last).end};
    OffsetProducts<Exec, double>{shared->in_double().tables(),
                                 tree.boxes(),
                                 tree.partners(),
                                 range,
                                 from.in_double,
                                 to.in_double,
                                 to.stride}
        .launch(exec);
    OffsetProducts<Exec, float>{shared->in_float().tables(),
                                tree.boxes(),
                                tree.partners(),
                                range,
                                from.in_float,
                                to.in_float,
                                to.stride}
        .launch(exec);
  }
  for (int level = operators.bands.top; level <= tree.depth(); ++level)
    add_constants(exec, tree, level, {operators.levels[level].scale.constant}, moments, forms);
}

#define SHIFTLESS_COMPILE(Exec)                                                     \
  template void interact(const Exec&, const Tree<Exec>&, const FarOperators<Exec>&, \
                         const Moments&, Forms&);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
