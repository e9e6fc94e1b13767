// A cell's lattice in a basis of short vectors, and where the points lie in it.
#pragma once

#include "geometry/root.hpp"
#include "shiftless/cell.hpp"
#include "shiftless/detail/geometry/coincidence.hpp"

namespace shiftless::detail {

/// The periodic vectors come first, from the shortest up. Unit vectors at right angles to them
/// stand for the open axes. In two dimensions, the last one is along z.
struct Lattice {
  /// Where the cell starts, in periods. With zero inside, the points near it are never moved.
  static constexpr double start = -0.4;
  /// Points that span more of a period count as filling it. A crystal's layers would else come and
  /// go at the very edge of the range.
  static constexpr double nearly_full = 0.7;

  int periodic_axes = 0;
  double vectors[3][3]{};
  /// A point's products with these are its coordinates in the basis.
  double duals[3][3]{};
  /// Those coordinates of all points lie within this, once they are wrapped.
  Bounds filled{{}, {}};
  /// Or they have drifted up to this far beyond a periodic face.
  double overhang = 0;
  Coincidence coincidence;

  Lattice() = default;
  /// Squared lengths within `slack` of each other count as equal. A cell with several equally short
  /// vectors so keeps its basis, and with it its mesh, while it is strained a little.
  explicit Lattice(const Cell& cell, double slack = 0.02);
  /// The same lattice without that slack.
  [[nodiscard]] Lattice in_shortest_basis() const;

  void fill_open_axes(const Bounds& in_basis) {
    for (int axis = periodic_axes; axis < 3 && !in_basis.empty(); ++axis)
      filled.low[axis] = in_basis.low[axis], filled.high[axis] = in_basis.high[axis];
  }

  /// The same, with its cell elsewhere.
  [[nodiscard]] Lattice starting_at(const Place& corner) const {
    Lattice moved = *this;
    for (int axis = 0; axis < periodic_axes; ++axis)
      moved.filled.low[axis] = corner.along[axis], moved.filled.high[axis] = corner.along[axis] + 1;
    return moved;
  }

  /// Fused here, so that the kernels that count and that place images round alike.
  KOKKOS_FORCEINLINE_FUNCTION double coordinate(int axis, const double (&x)[3]) const {
    return std::fma(duals[axis][0], x[0],
                    std::fma(duals[axis][1], x[1], std::fma(duals[axis][2], x[2], 0.0)));
  }

  KOKKOS_FORCEINLINE_FUNCTION void move(double (&x)[3], const double (&steps)[3]) const {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < 3; ++i) x[axis] = std::fma(steps[i], vectors[i][axis], x[axis]);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void wrap(double (&x)[3]) const {
    // Each pass gains about fifteen digits on a point that is far away.
    constexpr int most_passes = 32;
    double steps[3];
    find_steps_into_cell(x, steps);
    int passes = 0;
    do {
      move(x, steps);
    } while (++passes < most_passes && find_steps_into_cell(x, steps));
  }

  /// Returns whether there are any.
  KOKKOS_FORCEINLINE_FUNCTION bool find_steps_into_cell(const double (&x)[3],
                                                        double (&steps)[3]) const {
    // A second wrap must not take a point on a face across the cell, or it would meet its own
    // image.
    constexpr double slack = 1e-14;
    int leaves = 0;
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i) {
      // Without a branch, which no processor could predict.
      const double within = coordinate(i, x) - filled.low[i];
      const int along = int{i < periodic_axes} & (int{within <= -slack} | int{within >= 1 + slack});
      steps[i] = -std::floor(within * along);
      leaves |= along;
    }
    return leaves != 0;
  }

  /// Whether one of the periodic vectors points along x, y or z.
  [[nodiscard]] bool repeats_along(int axis) const;
  [[nodiscard]] double length(int axis) const;
  /// By how much a coordinate in the basis can change over a unit length.
  [[nodiscard]] double steps_per_length(int axis) const;
  /// For some bounds along the basis: those of all that is within a distance.
  [[nodiscard]] Bounds widened(const Bounds& in_basis, double distance) const;
  /// The distance between the two faces of the filled region that cut an axis.
  [[nodiscard]] double thickness(int axis) const;
  [[nodiscard]] double widest() const {
    return greater(thickness(0), greater(thickness(1), thickness(2)));
  }
  /// Whether a mesh that resolves the shortest period would be long.
  [[nodiscard]] bool is_wide() const { return widest() > 50 * length(0); }
  /// No source's nearest image is further from a target.
  [[nodiscard]] double farthest_gap() const;
  /// Of the basis.
  [[nodiscard]] double volume_in_units_of(double length) const;
  /// How many times a point is within a distance of the cell's faces, on average and itself
  /// included.
  [[nodiscard]] double copies_within(double distance) const;
  /// Of all those copies, along x, y and z.
  [[nodiscard]] Bounds bounds_within(double distance) const;
};

}  // namespace shiftless::detail
