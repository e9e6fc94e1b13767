// The order of one set of points along the space-filling curve.
//
// A key resolves ten levels below a box. Boxes that reach that depth give their points new keys,
// so there is no limit to the depth of the tree.
#pragma once

#include "look_ahead.hpp"
#include "tree/radix_sort.hpp"
#include "tree/root.hpp"

namespace shiftless::detail {

inline constexpr int levels_per_key = 10;

/// Which of 1024 slices of a box holds x. The answer is exact, or points on a face would end up
/// ever further outside their boxes as the tree deepens.
KOKKOS_FORCEINLINE_FUNCTION unsigned slice_of(double x, const Anchor& center, double slice,
                                              double inverse_slice) {
  constexpr int half = 1 << (levels_per_key - 1);
  constexpr double doubt = 1e-6;
  const double place = center.to(x) * inverse_slice + half;
  int index = static_cast<int>(place + doubt);
  if (place - index < doubt && center.moved(index - half, slice).to(x) < 0) --index;
  return lesser(greater(index, 0), 2 * half - 1);
}

/// Moves bit i to bit 3 i.
KOKKOS_FORCEINLINE_FUNCTION unsigned spread_bits(unsigned bits) {
  bits = (bits | bits << 16U) & 0x030000FFU;
  bits = (bits | bits << 8U) & 0x0300F00FU;
  bits = (bits | bits << 4U) & 0x030C30C3U;
  return (bits | bits << 2U) & 0x09249249U;
}

/// The first i in [begin, end) for which is_past(i) holds, or end.
template <class IsPast>
KOKKOS_FORCEINLINE_FUNCTION int first_where(int begin, int end, const IsPast& is_past) {
  while (begin < end) {
    const int middle = begin + (end - begin) / 2;
    if (is_past(middle)) {
      end = middle;
    } else {
      begin = middle + 1;
    }
  }
  return begin;
}

enum class Role { source, target };

KOKKOS_FORCEINLINE_FUNCTION Range range_of(const Box& box, Role role) {
  return role == Role::source ? box.sources : box.targets;
}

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

  void start(const Exec& exec, Index size) {
    const Span<int> order = order_.resize(exec, size);
    for_each(
        "shiftless::sort::start", exec, 0, size,
        KOKKOS_LAMBDA(Index i) { order[i] = static_cast<int>(i); });
  }

  /// Sorts the points within each of the boxes, which are those of one level.
  void sort_within(const Exec& exec, const GivenPoints& given, Span<const Box> boxes, Role role,
                   const Root& root, int level) {
    const Span<int> order = order_.span();
    const Span<std::uint32_t> keys = keys_.resize(exec, order.size());
    const Span<int> firsts = firsts_.resize(exec, boxes.size());
    const Index size = scan(
        "shiftless::sort::select", exec, 0, boxes.size(),
        KOKKOS_LAMBDA(Index box, Index & sum, bool final) {
          if (final) firsts[box] = static_cast<int>(sum);
          sum += range_of(boxes[box], role).size();
        });

    // The coordinates are gathered last; until then their memory serves the sort.
    static_assert(2 * sizeof(Keyed) <= 3 * sizeof(double));
    const Span<Keyed> memory(
        reinterpret_cast<Keyed*>(coordinates_.resize(exec, 3 * order.size()).data()), 2 * size);
    const Span<Keyed> items = memory.column(0, size);
    Kokkos::Array<double, 3> slice{};
    Kokkos::Array<double, 3> inverse{};
    for (int axis = 0; axis < 3; ++axis) {
      slice[axis] = root.side_at(level + levels_per_key, axis);
      inverse[axis] = 1 / slice[axis];
    }
    const int count = static_cast<int>(boxes.size());
    const auto bits = reduce<KeyBits>(
        "shiftless::sort::keys", exec, 0, size, KOKKOS_LAMBDA(Index i, KeyBits & bits) {
          const int box = first_where(1, count, [&](int b) { return firsts[b] > i; }) - 1;
          const int point = order[range_of(boxes[box], role).begin + (i - firsts[box])];
          unsigned cell = 0;
          SHIFTLESS_UNROLL
          for (int axis = 0; axis < 3; ++axis) {
            const Anchor& center = boxes[box].center[axis];
            cell |= spread_bits(slice_of(given(point, axis), center, slice[axis], inverse[axis]))
                    << axis;
          }
          const Keyed item{cell, static_cast<std::uint32_t>(box), point};
          items[i] = item;
          bits.join({item.key(), item.key()});
        });

    const Span<const Keyed> sorted = sort_(exec, items, memory.column(1, size), bits);
    for_each(
        "shiftless::sort::finish", exec, 0, size, KOKKOS_LAMBDA(Index i) {
          const Keyed item = sorted[i];
          const Index place = range_of(boxes[item.box], role).begin + (i - firsts[item.box]);
          order[place] = item.point;
          keys[place] = item.cell;
        });
  }

  void gather(const Exec& exec, const GivenPoints& given) {
    const Span<const int> order = order_.span();
    const Span<double> coordinates = coordinates_.resize(exec, 3 * order.size());
    for_each(
        "shiftless::sort::gather", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
          look_ahead(given.array, order, i);
          SHIFTLESS_UNROLL
          for (int axis = 0; axis < 3; ++axis)
            coordinates[axis * order.size() + i] = given(order[i], axis);
        });
  }

  ArrayRef copy_in_given_order(const Exec& exec, Buffer<Exec, double>& copy) const {
    const Span<const int> order = order_.span();
    const Span<const double> from = coordinates_.span();
    const Span<double> to = copy.resize(exec, from.size());
    for_each(
        "shiftless::sort::undo", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
          for (int axis = 0; axis < 3; ++axis)
            to[3 * Index{order[i]} + axis] = from[axis * order.size() + i];
        });
    return ArrayRef::by_rows(to.data(), order.size(), 3);
  }

 private:
  Buffer<Exec, int> order_{"shiftless::order"};
  Buffer<Exec, double> coordinates_{"shiftless::coordinates"};
  Buffer<Exec, std::uint32_t> keys_{"shiftless::sort::keys"};
  Buffer<Exec, int> firsts_{"shiftless::sort::firsts"};
  RadixSort<Exec> sort_;
};

}  // namespace shiftless::detail
