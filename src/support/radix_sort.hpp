// A stable radix sort, least significant digit first. A team counts and moves one chunk.
#pragma once

#include <cstdint>
#include <utility>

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
  static constexpr unsigned digit_bits = Shape<Exec>::gpu ? 6 : 10;
  static constexpr int digits = 1 << digit_bits;
  static constexpr int batch = 512;

  Span<const Keyed> from;
  Span<Keyed> to;
  unsigned shift;
  Index chunk_size;
  /// For each chunk and digit: the count, and later the first place.
  Span<int> places;

  void launch(const char* label, const Exec& exec) const {
    for_each_team(label, exec, places.size() / digits,
                  scratch_bytes<int>(digits) + 2 * scratch_bytes<int>(batch), *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    constexpr int threads = Shape<Exec>::team_size;
    int* next = take_scratch<Exec, int>(team, digits);
    int* digit = take_scratch<Exec, int>(team, batch);
    int* place = take_scratch<Exec, int>(team, batch);
    const Span<int> own = places.column(team.league_rank(), digits);
    team_for<Exec>(team, digits, [&](int d) { next[d] = to.empty() ? 0 : own[d]; });
    const Index end = lesser(from.size(), (team.league_rank() + 1) * chunk_size);
    for (Index first = team.league_rank() * chunk_size; first < end; first += batch) {
      const Span<const Keyed> items = from.part(first, lesser(end - first, Index{batch}));
      const int count = static_cast<int>(items.size());
      team_for<Exec>(team, count, [&](int i) { digit[i] = (items[i].key() >> shift) % digits; });
      barrier<Exec>(team);
      // One thread owns each digit and takes its items in order, which keeps the sort stable.
      team_for<Exec>(team, threads, [&](int thread) {
        for (int i = 0; i < count; ++i) {
          if (digit[i] % threads == thread) place[i] = next[digit[i]]++;
        }
      });
      barrier<Exec>(team);
      team_for<Exec>(team, to.empty() ? 0 : count, [&](int i) { to[place[i]] = items[i]; });
    }
    team_for<Exec>(team, digits, [&](int d) { own[d] = next[d]; });
  }
};

template <class Exec>
class RadixSort {
  using Pass = DigitPass<Exec>;

 public:
  /// Sorts `items` with the help of `spare`, and returns the one that holds the result.
  Span<Keyed> sort(const Exec& exec, Span<Keyed> items, Span<Keyed> spare, KeyBits bits);

  /// As the points of the periodic self-check are, which come from another tree.
  static bool is_sorted(const Exec& exec, Span<const Keyed> items);

  void sort_by_digit(const Exec& exec, Span<const Keyed> from, Span<Keyed> to, unsigned shift);

 private:
  Buffer<Exec, int> places_{"shiftless::sort::places"};
};

}  // namespace shiftless::detail
