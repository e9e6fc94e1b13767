// Points in cubes as wide as a radius. The cubes are hashed, so empty space costs nothing.
#pragma once

#include "geometry/point_order.hpp"
#include "support/mix_bits.hpp"

namespace shiftless::detail {

struct NumberedPoint {
  double place[3];
  Index number;
};

struct HashedGrid {
  double radius, per_side;
  /// A power of two that keeps squared distances in range.
  double scale;
  /// A power of two, less one.
  std::uint32_t last_bucket;
  Span<const NumberedPoint> points{};
  Span<const int> firsts{};

  KOKKOS_FORCEINLINE_FUNCTION Index cube_of(double x) const {
    return static_cast<Index>(std::floor(lesser(greater(x * per_side, -1e18), 1e18)));
  }

  KOKKOS_FORCEINLINE_FUNCTION std::uint32_t bucket_of(Index x, Index y, Index z) const {
    return (mix_bits(mix_bits(x) + y) + z) & last_bucket;
  }

  /// Calls visit(number).
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_near(const Place& center, const Visit& visit) const {
    const auto [x, y, z] = center.along;
    const double reach = radius * (1 + 1e-9);
    for (Index i = cube_of(x - reach); i <= cube_of(x + reach); ++i) {
      for (Index j = cube_of(y - reach); j <= cube_of(y + reach); ++j) {
        for (Index k = cube_of(z - reach); k <= cube_of(z + reach); ++k) {
          const std::uint32_t bucket = bucket_of(i, j, k);
          for (int at = firsts[bucket]; at < firsts[bucket + 1]; ++at) {
            const double(&own)[3] = points[at].place;
            const double squared = square((own[0] - x) * scale) + square((own[1] - y) * scale) +
                                   square((own[2] - z) * scale);
            // Two of these cubes may share a bucket.
            if (squared <= square(radius * scale) && cube_of(own[0]) == i && cube_of(own[1]) == j &&
                cube_of(own[2]) == k)
              visit(points[at].number);
          }
        }
      }
    }
  }
};

struct KeyByBucket {
  HashedGrid grid;
  Span<Keyed> items;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const auto [x, y, z] = grid.points[i].place;
    items[i] = {grid.bucket_of(grid.cube_of(x), grid.cube_of(y), grid.cube_of(z)), 0,
                static_cast<int>(i)};
  }
};

struct FillBuckets {
  Span<const Keyed> items;
  Span<const NumberedPoint> given;
  Span<NumberedPoint> sorted;
  Span<int> firsts;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    if (i < items.size()) sorted[i] = given[items[i].point];
    if (i < firsts.size())
      firsts[i] = first_where(0, static_cast<int>(items.size()),
                              [&](int item) { return items[item].cell >= i; });
  }
};

template <class Exec>
class HashedPoints {
 public:
  /// For centres with coordinates of up to `reach`.
  HashedGrid sort(const Exec& exec, Span<const NumberedPoint> points, double radius, double reach) {
    const int bits = lesser(std::ilogb(static_cast<double>(points.size() + 1)) + 1, 30);
    HashedGrid grid{radius, 1 / greater(radius, 0x1p-50 * reach),
                    std::ldexp(1, -std::ilogb(radius)), (1U << bits) - 1, points};
    const Span<Keyed> room = items_.resize(exec, 2 * points.size());
    Span<Keyed> items = room.column(0, points.size());
    for_each("shiftless::grid::keys", exec, 0, items.size(), KeyByBucket{grid, items});
    items = sort_.sort(exec, items, room.column(1, points.size()), {grid.last_bucket, 0});
    const FillBuckets fill{items, points, sorted_.resize(exec, points.size()),
                           firsts_.resize(exec, Index{grid.last_bucket} + 2)};
    for_each("shiftless::grid::fill", exec, 0, greater(items.size(), fill.firsts.size()), fill);
    grid.points = fill.sorted;
    grid.firsts = fill.firsts;
    return grid;
  }

 private:
  RadixSort<Exec> sort_;
  Buffer<Exec, Keyed> items_{"shiftless::grid::items"};
  Buffer<Exec, NumberedPoint> sorted_{"shiftless::grid::points"};
  Buffer<Exec, int> firsts_{"shiftless::grid::firsts"};
};

}  // namespace shiftless::detail
