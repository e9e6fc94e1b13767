// A stable radix sort, least significant digit first. Each thread counts and moves one chunk.
#pragma once

#include <cstdint>
#include <utility>

#include "buffer.hpp"

namespace shiftless::detail {

struct Keyed {
  /// In two halves, so that the whole is 12 bytes.
  std::uint32_t cell, box;
  int point;

  KOKKOS_FORCEINLINE_FUNCTION std::uint64_t key() const { return std::uint64_t{box} << 30U | cell; }
};

/// The bits in which some keys differ.
struct KeyBits {
  std::uint64_t any = 0, all = ~std::uint64_t{0};

  KOKKOS_INLINE_FUNCTION void join(const KeyBits& other) {
    any |= other.any;
    all &= other.all;
  }
};

template <class Exec>
class RadixSort {
 public:
  /// Sorts `items` with the help of `spare`, and returns the one that holds the result.
  Span<Keyed> operator()(const Exec& exec, Span<Keyed> items, Span<Keyed> spare, KeyBits bits) {
    const std::uint64_t differing = bits.any & ~bits.all;
    for (unsigned shift = 0; shift < 64 && (differing >> shift) != 0; shift += digit_bits) {
      while (((differing >> shift) & 1U) == 0) ++shift;
      sort_by_digit(exec, items, spare, shift);
      std::swap(items, spare);
    }
    return items;
  }

  void sort_by_digit(const Exec& exec, Span<const Keyed> from, Span<Keyed> to, unsigned shift) {
    const Index size = from.size();
    const Index chunk_size = Shape<Exec>::gpu ? 128 : greater<Index>(4096, size / 256);
    const Index chunks = divide_up(size, chunk_size);
    const Span<int> places = places_.resize(exec, chunks * digits);
    for_each(
        "shiftless::sort::count", exec, 0, chunks, KOKKOS_LAMBDA(Index chunk) {
          const Span<int> counts = places.column(chunk, digits);
          for (int digit = 0; digit < digits; ++digit) counts[digit] = 0;
          for (Index i = chunk * chunk_size; i < lesser(size, (chunk + 1) * chunk_size); ++i) {
            ++counts[(from[i].key() >> shift) % digits];
          }
        });
    const auto chunk_count = static_cast<unsigned>(chunks);
    scan(
        "shiftless::sort::place", exec, 0, chunks * digits,
        KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
          const auto at = static_cast<unsigned>(i);
          int& entry = places[Index{at % chunk_count} * digits + at / chunk_count];
          const int count = entry;
          if (final) entry = static_cast<int>(sum);
          sum += count;
        });
    for_each(
        "shiftless::sort::move", exec, 0, chunks, KOKKOS_LAMBDA(Index chunk) {
          const Span<int> next = places.column(chunk, digits);
          for (Index i = chunk * chunk_size; i < lesser(size, (chunk + 1) * chunk_size); ++i) {
            to[next[(from[i].key() >> shift) % digits]++] = from[i];
          }
        });
  }

 private:
  static constexpr unsigned digit_bits = Shape<Exec>::gpu ? 6 : 10;
  static constexpr int digits = 1 << digit_bits;

  Buffer<Exec, int> places_{"shiftless::sort::places"};
};

}  // namespace shiftless::detail
