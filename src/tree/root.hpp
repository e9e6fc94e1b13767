// Where the tree stands in space.
#pragma once

#include <cfloat>
#include <cmath>

#include "shiftless/cell.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/tree/box.hpp"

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
};

/// Where a periodic cell starts, in periods. With zero inside, wrapping hardly ever rounds; and a
/// fifth keeps the sites of common crystals off the faces of boxes, where errors are greatest.
inline constexpr double cell_start = -0.4;

/// The caller's points, wrapped into the cell.
struct GivenPoints {
  ArrayRef array;
  double period[3]{};

  KOKKOS_FORCEINLINE_FUNCTION double operator()(Index point, int axis) const {
    if (axis >= array.axes) return 0;
    const double x = array(point, 0, axis);
    const double length = period[axis];
    if (length == 0) return x;
    // Fused here, so that no compiler fuses it with the sums below and rounds differently.
    const double start = std::fma(cell_start, length, 0.0);
    // Points near the cell take no branch that depends on them.
    const double rest = std::fabs(x) < length ? x : std::fmod(x, length);
    const double wrapped = rest + length * (int{rest < start} - int{rest - start >= length});
    return wrapped >= start && wrapped - start < length ? wrapped : start;
  }
};

inline GivenPoints in_cell(const ArrayRef& points, const Cell& cell) {
  return {points, {cell.period(0), cell.period(1), cell.period(2)}};
}

struct Root {
  DoubleDouble center[3];
  double side[3]{};
  double period[3]{};

  /// A periodic cell is a grid of nearly cubic boxes, which are level `grid_level` of the tree.
  /// The levels above only sort the points into them.
  int grid[3]{1, 1, 1};
  int grid_level = 0;

  [[nodiscard]] bool periodic() const { return period[0] > 0 || period[1] > 0 || period[2] > 0; }
  [[nodiscard]] double side_at(int level, int axis) const { return std::ldexp(side[axis], -level); }
  /// The unit of length of a level: its longest side.
  [[nodiscard]] double length_at(int level) const {
    return std::ldexp(greater(side[0], greater(side[1], side[2])), -level);
  }
};

struct RootWish {
  int dimension = 3;
  /// Leaves that would hold the best number of points, if the points filled their bounds evenly.
  /// Zero asks for the smallest root.
  double leaves = 0;
  /// Choose from few sides, so that operators that depend on the side can be kept.
  bool steady = false;
};

Root place_root(const Bounds& bounds, const Cell& cell, const RootWish& wish);

}  // namespace shiftless::detail
