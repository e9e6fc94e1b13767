// To a kernel that ends at some range, a gap of that width is as good as any wider one. So the gaps
// of a cell can be closed, which leaves a smaller one that is periodic along all axes.
#pragma once

#include "geometry/filled_stretches.hpp"

namespace shiftless::detail {

/// Coordinates below `end` are lessened by `shift`, unless they are in an earlier piece.
struct AxisPiece {
  double end, shift;
};

/// Takes a point of the cell, or of one of its images, to the compact cell.
struct CloseGaps {
  Lattice lattice;
  /// The last piece of each axis has no end.
  Span<const AxisPiece> pieces;
  Range of_axis[3];
  /// What each period has lost. Zero along an open axis.
  double removed[3];

  KOKKOS_FORCEINLINE_FUNCTION double shift_along(int axis, double coordinate) const {
    const double turns =
        axis < lattice.periodic_axes ? std::floor(coordinate - lattice.filled.low[axis]) : 0;
    const int piece = first_where(of_axis[axis].begin, of_axis[axis].end - 1,
                                  [&](int i) { return pieces[i].end > coordinate - turns; });
    return pieces[piece].shift + turns * removed[axis];
  }

  KOKKOS_FORCEINLINE_FUNCTION Place operator()(const Place& point) const {
    // One subtraction keeps the points of a piece as exact as they were.
    double shift[3]{};
    lattice.move(shift, {shift_along(0, lattice.coordinate(0, point.along)),
                         shift_along(1, lattice.coordinate(1, point.along)),
                         shift_along(2, lattice.coordinate(2, point.along))});
    return {{point.along[0] - shift[0], point.along[1] - shift[1], point.along[2] - shift[2]}};
  }
};

class CompactCell {
 public:
  /// With two dimensions, the last axis stays open.
  CompactCell(const Lattice& lattice, const FilledStretches& filled, double range, int dimension);

  /// Its cell starts at zero.
  [[nodiscard]] const Lattice& lattice() const { return compact_; }
  [[nodiscard]] const std::vector<AxisPiece>& pieces() const { return pieces_; }

  /// Given a copy of those.
  [[nodiscard]] CloseGaps map_with(Span<const AxisPiece> pieces) const {
    CloseGaps map = map_;
    map.pieces = pieces;
    return map;
  }

  /// From the first basis to the compact one, for the bounds of some points.
  [[nodiscard]] Bounds of_bounds(const Bounds& bounds) const;

 private:
  void close_gaps_along(int axis, std::vector<Stretch> stretches, double width);

  Lattice compact_;
  CloseGaps map_;
  std::vector<AxisPiece> pieces_;
  /// In units of the first basis.
  double periods_[3]{1, 1, 1};
};

}  // namespace shiftless::detail
