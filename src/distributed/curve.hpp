// The space-filling curve, cut into one stretch for each rank.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "geometry/point_order.hpp"

namespace shiftless::detail {

/// Points that so many levels do not tell apart stay on one rank.
inline constexpr int curve_levels = 6 * levels_per_key;

/// A place on the curve: the position of a box of the last level.
struct Key {
  std::uint64_t along[3]{};

  /// See `Curve::find_short_keys`.
  KOKKOS_FORCEINLINE_FUNCTION unsigned shortened() const {
    const auto spread = [&](int axis) {
      return spread_bits(static_cast<unsigned>(along[axis] >> (curve_levels - levels_per_key)))
             << axis;
    };
    return along[2] >> curve_levels != 0 ? ~0U : spread(0) | spread(1) | spread(2);
  }

  /// As if the bits of the axes took turns: the highest one that differs decides.
  KOKKOS_FORCEINLINE_FUNCTION bool operator<(const Key& other) const {
    const std::uint64_t x = along[0] ^ other.along[0], y = along[1] ^ other.along[1],
                        z = along[2] ^ other.along[2];
    const auto is_shorter = [](std::uint64_t a, std::uint64_t b) { return a < (b & ~a); };
    return !is_shorter(z, x | y) ? along[2] < other.along[2]
           : !is_shorter(y, x)   ? along[1] < other.along[1]
                                 : along[0] < other.along[0];
  }
};

KOKKOS_FORCEINLINE_FUNCTION constexpr Key end_of_curve() {
  return {{0, 0, std::uint64_t{1} << curve_levels}};
}

/// A box of any level, as a piece of the curve.
struct CurveBox {
  Key first;
  int level = 0;

  KOKKOS_FORCEINLINE_FUNCTION std::uint64_t side() const {
    return std::uint64_t{1} << (curve_levels - level);
  }
  KOKKOS_FORCEINLINE_FUNCTION Key last() const {
    return {
        {first.along[0] + side() - 1, first.along[1] + side() - 1, first.along[2] + side() - 1}};
  }
  KOKKOS_FORCEINLINE_FUNCTION CurveBox child(int octant) const {
    const auto along = [&](int axis) {
      return first.along[axis] + (octant >> axis & 1) * side() / 2;
    };
    return {{{along(0), along(1), along(2)}}, level + 1};
  }
  /// That of its ancestor on a level.
  [[nodiscard]] int octant_at(int of_level) const {
    const auto bit = [&](int axis) { return first.along[axis] >> (curve_levels - of_level) & 1U; };
    return static_cast<int>(bit(0) + 2 * bit(1) + 4 * bit(2));
  }
};

/// In exact agreement with the boxes that the tree puts a point in.
class Curve {
 public:
  Curve() = default;
  explicit Curve(const Root& root)
      : root_(root), slice_(root.length_at(levels_per_key)), inverse_(1 / slice_) {}

  KOKKOS_INLINE_FUNCTION Key key_of(const GivenPoints& points, Index point) const {
    return descend(points, point, [](const CurveBox&) { return false; }).first;
  }

  /// The same for the first ten levels alone, as the tree has them.
  template <int most>
  KOKKOS_FORCEINLINE_FUNCTION void find_short_keys(const GivenPoints& points, Span<const int> rows,
                                                   unsigned (&keys)[most]) const {
    find_keys(points.array, rows, root_.center, slice_, inverse_, keys);
  }

  /// The rank whose stretch holds a point.
  KOKKOS_INLINE_FUNCTION int owner_of(const GivenPoints& points, Index point,
                                      Span<const Key> cuts) const {
    int owner = 0;
    descend(points, point, [&](const CurveBox& box) {
      const auto is_past = [&](int rank) { return box.first < cuts[rank]; };
      owner = first_where(owner + 1, static_cast<int>(cuts.size()) - 1, is_past) - 1;
      return box.last() < cuts[owner + 1];
    });
    return owner;
  }

 private:
  /// Through ever smaller boxes around a point, until one `suffices`.
  template <class Suffices>
  KOKKOS_FORCEINLINE_FUNCTION CurveBox descend(const GivenPoints& points, Index point,
                                               const Suffices& suffices) const {
    constexpr int slices = 1 << levels_per_key;
    DoubleDouble center[3] = {root_.center[0], root_.center[1], root_.center[2]};
    double width = slice_, inverse = inverse_;
    CurveBox box;
    while (true) {
      box.level += levels_per_key;
      unsigned slice[3];
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        slice[axis] = BoxSlices{center[axis], width, inverse}.holding(points(point, axis));
        box.first.along[axis] += slice[axis] * box.side();
      }
      // A side must stay a normal number, as in the tree.
      if (suffices(box) || box.level == curve_levels || width < 1e-290) return box;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis)
        center[axis] = center[axis].moved(slice[axis] - (slices - 1) / 2.0, width);
      width /= slices;
      inverse *= slices;
    }
  }

  Root root_;
  double slice_ = 0, inverse_ = 0;
};

}  // namespace shiftless::detail
