// A stable radix sort, least significant digit first. A team counts and moves one chunk.
#pragma once

#include <cstdint>

#include "shiftless/detail/support/lane_bits.hpp"
#include "support/buffer.hpp"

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

struct Descents {
  Index count = 0;

  KOKKOS_INLINE_FUNCTION void join(const Descents& other) { count += other.count; }
};

/// Gives each item the next place of its digit. With nowhere to move the items to, it counts them.
template <class Exec>
struct DigitPass {
  static constexpr unsigned digit_bits = 10;
  static constexpr int digits = 1 << digit_bits;

  Span<const Keyed> from;
  Span<Keyed> to;
  unsigned shift;
  Index chunk_size;
  /// For each digit and chunk: the count, and later the first place.
  Span<int> places;

  void launch(const char* label, const Exec& exec) const {
    for_each_team(
        label, exec, places.size() / digits,
        scratch_bytes<int>(digits) + scratch_bytes<Threads>(Shape<Exec>::gpu ? digits : 0), *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    int* next = take_scratch<Exec, int>(team, digits);
    const auto own = [&](int digit) -> int& {
      return places[Index{digit} * team.league_size() + team.league_rank()];
    };
    team_for<Exec>(team, digits, [&](int digit) { next[digit] = to.empty() ? 0 : own(digit); });
    const Index first = team.league_rank() * chunk_size;
    const Span<const Keyed> items = from.part(first, lesser(from.size() - first, chunk_size));
    if constexpr (Shape<Exec>::gpu) {
      place_together(team, items, next);
    } else {
      constexpr int run = 8;
      Index i = 0;
      for (; i + run <= items.size(); i += run) place_in_turn<run>(&items[i], {next, digits});
      for (; i < items.size(); ++i) place_in_turn<1>(&items[i], {next, digits});
    }
    team_for<Exec>(team, to.empty() ? digits : 0, [&](int digit) { own(digit) = next[digit]; });
  }

 private:
  /// A bit for each thread of a team.
  using Threads = AtomicWord;

  KOKKOS_FORCEINLINE_FUNCTION unsigned digit_of(const Keyed& item) const {
    return (item.key() >> shift) % digits;
  }

  /// Each step is taken for all, since a processor may hold back all loads until it knows where the
  /// stores before them go.
  template <int count>
  KOKKOS_FORCEINLINE_FUNCTION void place_in_turn(const Keyed* items, Span<int> next) const {
    int found[count];
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) found[i] = digit_of(items[i]);
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) found[i] = next[found[i]]++;
    if (to.empty()) return;
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) to[found[i]] = items[i];
  }

  /// Threads that have the same digit take their places in turn, which keeps the sort stable.
  KOKKOS_FORCEINLINE_FUNCTION void place_together(const Team<Exec>& team, Span<const Keyed> items,
                                                  int* next) const {
    constexpr int threads = Shape<Exec>::team_size;
    auto* holders = take_scratch<Exec, Threads>(team, digits);
    team_for<Exec>(team, to.empty() ? 0 : digits, [&](int digit) { holders[digit] = 0; });
    barrier<Exec>(team);
    for (Index first = 0; first < items.size(); first += threads) {
      const auto step = [&](const auto& body) {
        team_for<Exec>(
            team, static_cast<int>(lesser<Index>(items.size() - first, threads)),
            [&](int i) { body(items[first + i], digit_of(items[first + i]), Threads{1} << i); });
        barrier<Exec>(team);
      };
      if (!to.empty()) {
        step([&](const Keyed&, unsigned digit, Threads own) {
          Kokkos::atomic_fetch_or(&holders[digit], own);
        });
        step([&](const Keyed& item, unsigned digit, Threads own) {
          to[next[digit] + count_bits(holders[digit] & (own - 1))] = item;
        });
      }
      step([&](const Keyed&, unsigned digit, Threads own) {
        Kokkos::atomic_fetch_add(&next[digit], 1);
        if (!to.empty()) Kokkos::atomic_fetch_and(&holders[digit], ~own);
      });
    }
  }
};

template <class Exec>
class RadixSort {
  using Pass = DigitPass<Exec>;

 public:
  /// Sorts `items` with the help of `spare`, and returns the one that holds the result.
  Span<Keyed> sort(const Exec& exec, Span<Keyed> items, Span<Keyed> spare, KeyBits bits);

  static bool is_sorted(const Exec& exec, Span<const Keyed> items);

  void sort_by_digit(const Exec& exec, Span<const Keyed> from, Span<Keyed> to, unsigned shift);

 private:
  Buffer<Exec, int> places_{"shiftless::sort::places"};
};

}  // namespace shiftless::detail
