// The order of one set of points along the space-filling curve.
//
// A key resolves ten levels below a box. Boxes that reach that depth give their points new keys,
// so there is no limit to the depth of the tree.
#pragma once

#include "geometry/border.hpp"
#include "support/radix_sort.hpp"
#include "support/runs.hpp"

namespace shiftless::detail {

inline constexpr int levels_per_key = 10;

/// The 1024 slices of a box along one axis.
struct BoxSlices {
  static constexpr int half = 1 << (levels_per_key - 1);

  DoubleDouble center;
  double width, inverse;

  /// Right unless it has a doubt. A loop over it can be vectorised.
  KOKKOS_FORCEINLINE_FUNCTION unsigned guess(double x, int& has_doubt) const {
    constexpr double doubt = 1e-6;
    const double place = ((x - center.high) - center.low) * inverse + half;
    const int index = static_cast<int>(place + doubt);
    has_doubt |= int{place - index < doubt};
    return lesser(greater(index, 0), 2 * half - 1);
  }

  /// Exactly, or points on a face would end up ever further outside their boxes as the tree
  /// deepens.
  KOKKOS_FORCEINLINE_FUNCTION unsigned holding(double x) const {
    int has_doubt = 0;
    const int index = static_cast<int>(guess(x, has_doubt));
    return index - int{has_doubt != 0 && index > 0 && center.moved(index - half, width).to(x) < 0};
  }
};

/// Moves bit i to bit 3 i.
KOKKOS_FORCEINLINE_FUNCTION unsigned spread_bits(unsigned bits) {
  bits = (bits | bits << 16U) & 0x030000FFU;
  bits = (bits | bits << 8U) & 0x0300F00FU;
  bits = (bits | bits << 4U) & 0x030C30C3U;
  return (bits | bits << 2U) & 0x09249249U;
}

/// The keys of a run of points, within a box whose slices have this width.
template <int most>
KOKKOS_FORCEINLINE_FUNCTION void find_keys(const ArrayRef& given, Span<const int> points,
                                           const DoubleDouble (&center)[3], double slice,
                                           double inverse, unsigned (&keys)[most]) {
  const int count = static_cast<int>(points.size());
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const BoxSlices slices{center[axis], slice, inverse};
    double x[most];
    unsigned found[most];
    read_rows(given, 0, axis, 0, points, {0, count}, {x, most});
    int has_doubt = 0;
    for (int i = 0; i < count; ++i) found[i] = slices.guess(x[i], has_doubt);
    for (int i = 0; i < count && has_doubt != 0; ++i) found[i] = slices.holding(x[i]);
    for (int i = 0; i < count; ++i) keys[i] |= spread_bits(found[i]) << axis;
  }
}

enum class Role { source, target };

KOKKOS_FORCEINLINE_FUNCTION Range range_of(const Box& box, Role role) {
  return role == Role::source ? box.own_sources() : box.targets;
}

/// Writes the given points in an order, by columns.
template <class Exec>
void gather_points(const Exec& exec, const GivenPoints& given, Span<const int> order,
                   Span<double> coordinates);

template <class Exec>
class PointOrder {
 public:
  /// For each place in the tree's order, the caller's index.
  [[nodiscard]] Span<const int> order() const { return order_.span(); }
  [[nodiscard]] Span<const std::uint32_t> keys() const { return keys_.span(); }

  [[nodiscard]] Points points() const {
    const Span<const double> all = coordinates_.span();
    const Index size = order_.size();
    return {{all.column(0, size), all.column(1, size), all.column(2, size)}};
  }

  [[nodiscard]] Span<double> coordinates() { return coordinates_.span(); }

  void start(const Exec& exec, Index size);

  /// Sorts the points within each of the boxes, which are those of one level.
  void sort_within(const Exec& exec, const GivenPoints& given, Span<const Box> boxes, Role role,
                   const Root& root, int level);

  /// For points that are the first of some others: takes their order and keys, and says where each
  /// one is among them.
  void follow(const Exec& exec, const PointOrder& all, Span<int> places);

  /// Within each leaf, moves the points that those others follow to the front. The keys stay.
  void lead_with(const Exec& exec, const PointOrder& followers, Span<const Box> boxes,
                 Span<int> places);

  /// Makes room for copies behind each leaf's own sources, and numbers them after all those. The
  /// boxes follow, and so do the places of the targets among the sources, if there are any.
  void add_copies(const Exec& exec, const Copies& copies, Span<Box> boxes, Span<int> places);

  void gather(const Exec& exec, const GivenPoints& given) {
    gather_points(exec, given, order(), coordinates_.resize(exec, 3 * order_.size()));
  }

  void gather(const Exec& exec, const PointOrder& all, Span<const int> places) {
    gather_columns<double>(exec, all.coordinates_.span(), 3, places, coordinates_);
  }

  /// Becomes some of the points of another order.
  void pick(const Exec& exec, const PointOrder& all, Span<const int> places) {
    gather_columns(exec, all.order(), 1, places, order_);
    gather(exec, all, places);
  }

  ArrayRef copy_in_given_order(const Exec& exec, Buffer<Exec, double>& copy) const;

 private:
  Buffer<Exec, int> order_{"shiftless::order"};
  Buffer<Exec, double> coordinates_{"shiftless::coordinates"};
  Buffer<Exec, std::uint32_t> keys_{"shiftless::sort::keys"};
  Buffer<Exec, int> firsts_{"shiftless::sort::firsts"};
  RadixSort<Exec> sort_;
};

}  // namespace shiftless::detail
