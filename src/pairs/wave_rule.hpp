// One pair of exp(i k r) / r, with complex strengths.
#pragma once

#include "shiftless/detail/pairs/coupled_sums.hpp"
#include "support/sine_and_cosine.hpp"

namespace shiftless::detail {

template <bool dipoles>
struct WaveRule : OneVector<Quantity::complex, dipoles> {
  static constexpr int dimension = 3;
  static constexpr bool has_float = true;
  /// The real part's value and slopes, and then the imaginary part's.
  static constexpr int count = dipoles ? 6 : 4;
  double wavenumber;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const T& r2, const T& /*softening*/,
                                           T (&terms)[count]) const {
    const T inverse = math::rsqrt(r2);
    const T inverse_squared = inverse * inverse;
    const SineAndCosine<T> wave = of_turns(r2 * inverse * (wavenumber / (2 * M_PI)));
    const auto set = [&](T* parts, const T& part, const T& turned) SHIFTLESS_INLINED {
      parts[0] = part * inverse;
      parts[1] = (parts[0] + wavenumber * turned) * inverse_squared;
      if constexpr (dipoles)
        parts[2] = (3 * parts[1] - (wavenumber * wavenumber) * parts[0]) * inverse_squared;
    };
    set(terms, wave.cosine, wave.sine);
    set(terms + count / 2, wave.sine, -wave.cosine);
  }

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void add(const T (&terms)[count], const T (&e)[3],
                                       const Strength<T> (&source)[2],
                                       FieldOf<T> (&sums)[2]) const {
    const auto real = RadialTerms<dipoles, 3, T>::of(terms);
    const auto imaginary = RadialTerms<dipoles, 3, T>::of(terms + count / 2);
    sums[0].add(real.field(*this, e, source[0]));
    sums[0].add(imaginary.field(*this, e, source[1]), -1.0);
    sums[1].add(real.field(*this, e, source[1]));
    sums[1].add(imaginary.field(*this, e, source[0]));
  }
};

template <bool dipoles>
KOKKOS_INLINE_FUNCTION Rescaled<WaveRule<dipoles>> rescale(const WaveRule<dipoles>& rule,
                                                           double length) {
  // A greater phase would magnify float's rounding of the distance.
  const double phase = rule.wavenumber * length;
  return {{{}, phase}, 1 / length, std::fabs(phase) < 2};
}

}  // namespace shiftless::detail
