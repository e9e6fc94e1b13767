#include "passes/combine.hpp"

#include "pairs/flow_rule.hpp"

namespace shiftless::detail {

template <class Exec>
void add_to_flow(const Exec& exec, int part, Span<const Field> coulomb, const Points& targets,
                 const Root& root, Span<Field> flow) {
  const DoubleDouble center = root.center[part % 3];
  const Span<const double> x = targets.axis[part % 3];
  const double side = root.side;
  for_each(
      "shiftless::combine::flow", exec, 0, flow.size(), KOKKOS_LAMBDA(Index i) {
        const double arm = part == 3 ? side : -center.to(x[i]);
        Field share;
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) {
          share.gradient[axis] = arm * coulomb[i].gradient[axis];
          if (axis != part) continue;
          share.gradient[axis] += coulomb[i].potential;
          share.potential = -2 * coulomb[i].gradient[axis];
        }
        flow[i].add(share, double{per_eight_pi});
      });
}

template <class Exec>
void add_times(const Exec& exec, double factor, Span<const Field> from, Span<Field> to) {
  for_each(
      "shiftless::combine::add", exec, 0, to.size(),
      KOKKOS_LAMBDA(Index i) { to[i].add(from[i], factor); });
}

SHIFTLESS_COMPILE_FUNCTION(add_to_flow)
SHIFTLESS_COMPILE_FUNCTION(add_times)

}  // namespace shiftless::detail
