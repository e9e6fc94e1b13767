#include "support/radix_sort.hpp"

namespace shiftless::detail {

template <class Exec>
Span<Keyed> RadixSort<Exec>::sort(const Exec& exec, Span<Keyed> items, Span<Keyed> spare,
                                  KeyBits bits) {
  if (is_sorted(exec, items)) return items;
  const std::uint64_t differing = bits.any & ~bits.all;
  for (unsigned shift = 0; shift < 64 && (differing >> shift) != 0; shift += Pass::digit_bits) {
    while (((differing >> shift) & 1U) == 0) ++shift;
    sort_by_digit(exec, items, spare, shift);
    std::swap(items, spare);
  }
  return items;
}

template <class Exec>
bool RadixSort<Exec>::is_sorted(const Exec& exec, Span<const Keyed> items) {
  const auto body = KOKKOS_LAMBDA(Index i, Descents & all) {
    all.count += int{items[i].key() < items[i - 1].key()};
  };
  return reduce<Descents>("shiftless::sort::descents", exec, 1, items.size(), body).count == 0;
}

template <class Exec>
void RadixSort<Exec>::sort_by_digit(const Exec& exec, Span<const Keyed> from, Span<Keyed> to,
                                    unsigned shift) {
  const Index chunk_size =
      Shape<Exec>::gpu ? 2048 : greater<Index>(4096, from.size() / (4 * exec.concurrency()));
  const Span<int> places = places_.resize(exec, divide_up(from.size(), chunk_size) * Pass::digits);
  Pass{from, {}, shift, chunk_size, places}.launch("shiftless::sort::count", exec);
  start_scan(
      "shiftless::sort::place", exec, 0, places.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        const int count = places[i];
        if (final) places[i] = static_cast<int>(sum);
        sum += count;
      });
  Pass{from, to, shift, chunk_size, places}.launch("shiftless::sort::move", exec);
}

SHIFTLESS_COMPILE_CLASS(RadixSort)

}  // namespace shiftless::detail
