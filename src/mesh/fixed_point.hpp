// Sums of whole numbers have the same bits in any order, so a GPU's threads may add to them at
// will.
#pragma once

#include <cmath>

#include "support/buffer.hpp"

namespace shiftless::detail {

struct FixedPointSums {
  /// For each sum. A second word holds what the first has rounded off.
  int words_of_sum = 1;
  double scale = 1;
  Span<AtomicWord> words{};

  /// For sums of so many terms, of which none exceeds `greatest`, and each may be off by `error`.
  static FixedPointSums for_terms(double count, double greatest, double error) {
    const double scale = std::ldexp(1.0, 61 - std::ilogb(std::fmax(count, 1) * greatest));
    return {error * scale < 1 ? 2 : 1, scale};
  }

  /// Adds term(i), which is already times the scale, to sum first + i * stride.
  template <class Term>
  KOKKOS_FORCEINLINE_FUNCTION void add_each(Index first, Index stride, int count,
                                            const Term& term) const {
    AtomicWord* word = &words[first * words_of_sum];
    if (words_of_sum == 1) {
      for (int i = 0; i < count; ++i, word += stride) add_to(word, term(i));
      return;
    }
    for (int i = 0; i < count; ++i, word += 2 * stride) {
      const double value = term(i);
      add_to(word, value);
      add_to(word + 1, (value - std::rint(value)) * scale);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION double operator[](Index sum) const {
    const double rest = words_of_sum > 1 ? value_of(2 * sum + 1) / scale : 0;
    return (value_of(sum * words_of_sum) + rest) / scale;
  }

 private:
  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION static void add_to(AtomicWord* word, Real value) {
    Kokkos::atomic_add(word, static_cast<AtomicWord>(std::llrint(value)));
  }
  KOKKOS_FORCEINLINE_FUNCTION double value_of(Index word) const {
    return static_cast<double>(static_cast<std::int64_t>(words[word]));
  }
};

template <class Real>
struct ReadFixedPoint {
  FixedPointSums sums;
  Span<Real> values;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { values[i] = static_cast<Real>(sums[i]); }
};

}  // namespace shiftless::detail
