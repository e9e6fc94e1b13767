// Where the tree stands in space.
#pragma once

#include <array>
#include <cfloat>
#include <cmath>

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

struct Bounds {
  double low[3]{DBL_MAX, DBL_MAX, DBL_MAX};
  double high[3]{-DBL_MAX, -DBL_MAX, -DBL_MAX};

  KOKKOS_INLINE_FUNCTION void join(const Bounds& other) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = lesser(low[axis], other.low[axis]);
      high[axis] = greater(high[axis], other.high[axis]);
    }
  }

  [[nodiscard]] bool empty() const { return low[0] > high[0]; }

  /// No coordinate is greater.
  [[nodiscard]] double reach() const {
    double most = 0;
    for (int axis = 0; axis < 3; ++axis) most = greater(most, greater(-low[axis], high[axis]));
    return most;
  }
};

/// The caller's points, with three coordinates in the plane too.
struct GivenPoints {
  ArrayRef array;

  KOKKOS_FORCEINLINE_FUNCTION double operator()(Index point, int axis) const {
    return axis < array.axes ? array(point, 0, axis) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION Place at(Index point) const {
    return {{(*this)(point, 0), (*this)(point, 1), (*this)(point, 2)}};
  }

  /// Whether a range of some order has no other place.
  KOKKOS_INLINE_FUNCTION bool are_all_at(const Place& place, Span<const int> order,
                                         Range some) const {
    for (int i = some.begin; i < some.end; ++i) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        if ((*this)(order[i], axis) != place.along[axis]) return false;
      }
    }
    return true;
  }
};

struct Root {
  DoubleDouble center[3];
  double side = 0;

  /// The side of a level's boxes, which is its unit of length.
  [[nodiscard]] double length_at(int level) const { return std::ldexp(side, -level); }
};

struct RootWish {
  /// Leaves that would hold the best number of points, if the points filled their bounds evenly.
  /// Zero asks for the smallest root.
  double leaves = 0;
  /// Choose from few sides, so that operators that depend on the side can be kept.
  bool steady = false;
};

Root place_root(const Bounds& bounds, const RootWish& wish);

/// A root that has boxes of the given side, two levels down or further. Along the axes that are
/// `flush`, they start as good as at the bounds.
Root place_root_over(const Bounds& bounds, double side, const std::array<bool, 3>& flush);

}  // namespace shiftless::detail
