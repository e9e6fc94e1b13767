// Where the points of a tile and its targets lie.
#pragma once

#include <cfloat>

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

struct TileBounds {
  double center[3]{}, half_widths[3]{};

  KOKKOS_FORCEINLINE_FUNCTION void set(int axis, double low, double high) {
    center[axis] = (low + high) / 2;
    half_widths[axis] = (high - low) / 2;
  }

  /// Of some of a box's targets.
  KOKKOS_FORCEINLINE_FUNCTION static TileBounds of(const Points& points, Range some, const Box& box,
                                                   double inverse_side) {
    TileBounds bounds;
    for (int axis = 0; axis < 3; ++axis) {
      double low = DBL_MAX;
      double high = -DBL_MAX;
      for (int i = some.begin; i < some.end; ++i)
        low = lesser(low, points.axis[axis][i]), high = greater(high, points.axis[axis][i]);
      bounds.set(axis, box.center[axis].to(low) * inverse_side,
                 box.center[axis].to(high) * inverse_side);
    }
    return bounds;
  }

  KOKKOS_FORCEINLINE_FUNCTION double widest() const {
    return 2 * greater(half_widths[0], greater(half_widths[1], half_widths[2]));
  }

  /// A bit for each of a pack of points that is within a distance, or only by rounding beyond it.
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION unsigned reach(const P (&x)[3], double distance_squared) const {
    P squares = 0;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      squares += square(((x[axis] - center[axis]).magnitude() - half_widths[axis]).at_least(0));
    return squares.below(distance_squared * (1 + 1e-5));
  }
};

/// The origin of a tile's coordinates, in sides from the centre of its box.
struct TileOrigin {
  Place place;
  /// Twice the greatest coordinate of a target, which sets the rounding of its close pairs.
  double width = 1;
};

}  // namespace shiftless::detail
