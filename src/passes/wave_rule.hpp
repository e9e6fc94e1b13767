// One pair of exp(i k r) / r, with complex strengths.
#pragma once

#include "shiftless/detail/passes/coupled_sums.hpp"
#include "support/sine_and_cosine.hpp"

namespace shiftless::detail {

template <bool dipoles>
struct WaveRule : OneVector<Quantity::complex, dipoles> {
  static constexpr int dimension = 3;
  static constexpr bool has_float = true;
  double wavenumber;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void add(const T (&e)[3], const T& r2, const Strength<T> (&source)[2],
                                       const T& /*softening*/, FieldOf<T> (&sums)[2]) const {
    const T inverse = math::rsqrt(r2);
    const T inverse_squared = inverse * inverse;
    const SineAndCosine<T> wave = of_turns(r2 * inverse * (wavenumber / (2 * M_PI)));
    RadialTerms<dipoles, 3, T> real;
    RadialTerms<dipoles, 3, T> imaginary;
    const auto set = [&](T(&parts)[4], const T& part, const T& turned) SHIFTLESS_INLINED {
      parts[0] = part * inverse;
      parts[1] = (parts[0] + wavenumber * turned) * inverse_squared;
      parts[2] = (3 * parts[1] - (wavenumber * wavenumber) * parts[0]) * inverse_squared;
    };
    set(real.parts, wave.cosine, wave.sine);
    set(imaginary.parts, wave.sine, -wave.cosine);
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
