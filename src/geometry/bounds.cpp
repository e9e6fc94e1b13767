#include "geometry/bounds.hpp"

namespace shiftless::detail {

template <class Exec>
void start_bounds(const Exec& exec, const ArrayRef& points, int dimension, CheckedBounds& found) {
  const auto body = KOKKOS_LAMBDA(Index i, CheckedBounds & all) {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double x = axis < dimension ? points(i, 0, axis) : 0;
      all.bad.check(x, i, axis, greatest_coordinate);
      all.bounds.low[axis] = lesser(all.bounds.low[axis], x);
      all.bounds.high[axis] = greater(all.bounds.high[axis], x);
    }
  };
  start_reduce("shiftless::bounds", exec, 0, points.rows, body, found);
}

SHIFTLESS_COMPILE_FUNCTION(start_bounds)

}  // namespace shiftless::detail
