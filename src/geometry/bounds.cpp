#include "geometry/bounds.hpp"

#include "support/first_bad.hpp"

namespace shiftless::detail {

struct CheckedBounds {
  Bounds bounds;
  FirstBad bad;

  KOKKOS_INLINE_FUNCTION void join(const CheckedBounds& other) {
    bounds.join(other.bounds);
    bad.join(other.bad);
  }
};

template <class Exec>
Bounds bounds_of(const Exec& exec, const char* name, const ArrayRef& points, int dimension) {
  const auto body = KOKKOS_LAMBDA(Index i, CheckedBounds & all) {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double x = axis < dimension ? points(i, 0, axis) : 0;
      all.bad.check(x, i, axis, greatest_coordinate);
      all.bounds.low[axis] = lesser(all.bounds.low[axis], x);
      all.bounds.high[axis] = greater(all.bounds.high[axis], x);
    }
  };
  const auto result = reduce<CheckedBounds>("shiftless::bounds", exec, 0, points.rows, body);
  result.bad.require_none(name, points);
  return result.bounds;
}

SHIFTLESS_COMPILE_FUNCTION(bounds_of)

}  // namespace shiftless::detail
