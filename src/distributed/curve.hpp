// The space-filling curve, cut into one stretch for each rank.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "geometry/point_order.hpp"

namespace shiftless::detail {

using Key = std::uint64_t;

/// Points that twenty levels do not tell apart stay on one rank.
inline constexpr int curve_levels = 2 * levels_per_key;

/// The first key within the box at a position of a level.
KOKKOS_INLINE_FUNCTION Key key_of_box(const int (&position)[3], int level) {
  Key key = 0;
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const auto finest = static_cast<unsigned>(position[axis] << (curve_levels - level));
    key |= (Key{spread_bits(finest >> levels_per_key)} << (3 * levels_per_key) |
            spread_bits(finest % (1 << levels_per_key)))
           << axis;
  }
  return key;
}

class Curve {
 public:
  Curve() = default;
  explicit Curve(const Root& root)
      : root_(root), slice_(root.length_at(levels_per_key)), inverse_(1 / slice_) {}

  /// In exact agreement with the boxes that the tree puts the point in. A key that is not `fine`
  /// is the first of its stretch of `coarse_length`.
  KOKKOS_FORCEINLINE_FUNCTION Key key_of(const GivenPoints& points, Index point,
                                         bool fine = true) const {
    constexpr int slices = 1 << levels_per_key;
    int position[3];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double x = points(point, axis);
      const unsigned coarse = BoxSlices{root_.center[axis], slice_, inverse_}.holding(x);
      position[axis] = static_cast<int>(coarse * slices);
      if (!fine) continue;
      const DoubleDouble center = root_.center[axis].moved(coarse - (slices - 1) / 2.0, slice_);
      position[axis] +=
          static_cast<int>(BoxSlices{center, slice_ / slices, inverse_ * slices}.holding(x));
    }
    return key_of_box(position, curve_levels);
  }

  /// The rank whose stretch holds a point. Few points are so near a cut as to need their fine key.
  KOKKOS_INLINE_FUNCTION int owner_of(const GivenPoints& points, Index point,
                                      Span<const Key> cuts) const {
    const auto owner_at = [&](Key key) {
      return first_where(1, static_cast<int>(cuts.size()) - 1,
                         [&](int rank) { return cuts[rank] > key; }) -
             1;
    };
    const Key coarse = key_of(points, point, false);
    const int owner = owner_at(coarse);
    return cuts[owner + 1] - coarse >= coarse_length ? owner : owner_at(key_of(points, point));
  }

  /// Whether a box or any of its neighbours has keys in [begin, end).
  KOKKOS_INLINE_FUNCTION static bool touches(const int (&position)[3], int level, Key begin,
                                             Key end) {
    for (int neighbour = 0; neighbour < 27 && begin < end; ++neighbour) {
      const Stretch keys = keys_around(position, level, neighbour);
      if (keys.begin < end && keys.end > begin) return true;
    }
    return false;
  }

  /// Sets the ranks for whose stretch that is so.
  static void mark_touched(const int (&position)[3], int level, const std::vector<Key>& cuts,
                           std::vector<bool>& touched) {
    for (int neighbour = 0; neighbour < 27; ++neighbour) {
      const Stretch keys = keys_around(position, level, neighbour);
      auto rank = std::upper_bound(cuts.begin(), cuts.end(), keys.begin) - cuts.begin() - 1;
      for (; cuts[rank] < keys.end; ++rank) touched[rank] = true;
    }
  }

 private:
  struct Stretch {
    Key begin = 0, end = 0;
  };

  /// None beyond the root.
  KOKKOS_FORCEINLINE_FUNCTION static Stretch keys_around(const int (&position)[3], int level,
                                                         int neighbour) {
    const int steps[3] = {neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1};
    int place[3];
    bool exists = true;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      place[axis] = (position[axis] + steps[axis]) & ((1 << level) - 1);
      exists = exists && place[axis] == position[axis] + steps[axis];
    }
    const Key first = key_of_box(place, level);
    return exists ? Stretch{first, first + (Key{1} << (3 * (curve_levels - level)))} : Stretch{};
  }

  static constexpr Key coarse_length = Key{1} << (3 * levels_per_key);

  Root root_;
  double slice_ = 0, inverse_ = 0;
};

inline constexpr Key end_of_curve = Key{1} << (3 * curve_levels);

}  // namespace shiftless::detail
