#include "passes/combine.hpp"

#include "shiftless/kernels/stokes.hpp"

namespace shiftless::detail {

template <class Exec>
void add_to_flow(const Exec& exec, int part, const Fields& coulomb, const Points& targets,
                 const Root& root, const Fields& flow) {
  const DoubleDouble center = root.center[part % 3];
  const Span<const double> x = targets.axis[part % 3];
  const double side = root.side;
  for_each(
      "shiftless::combine::flow", exec, 0, flow.targets, KOKKOS_LAMBDA(Index i) {
        const double arm = part == 3 ? side : -center.to(x[i]);
        const Field& field = coulomb.field(i);
        FlowOf<double> share;
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) {
          share.velocity[axis] = arm * field.gradient[axis];
          if (axis != part) continue;
          share.velocity[axis] += field.potential;
          share.pressure = -2 * field.gradient[axis];
        }
        flow.add(i, 0, share, double{per_eight_pi});
      });
}

template <class Exec>
void add_times(const Exec& exec, double factor, const Fields& from, const Fields& to) {
  for_each(
      "shiftless::combine::add", exec, 0, to.targets,
      KOKKOS_LAMBDA(Index i) { to.field(i).add(from.field(i), factor); });
}

SHIFTLESS_COMPILE_FUNCTION(add_to_flow)
SHIFTLESS_COMPILE_FUNCTION(add_times)

}  // namespace shiftless::detail
