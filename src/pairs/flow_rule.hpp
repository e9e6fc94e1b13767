// One Stokeslet, and one stresslet.
#pragma once

#include "shiftless/detail/pairs/coupled_sums.hpp"

namespace shiftless::detail {

inline constexpr double per_eight_pi = 1 / (8 * M_PI);

/// The charges are the force. The dipoles are the rows of minus (stresslet normal + normal
/// stresslet), which makes each the Coulomb dipole that the far field needs.
template <bool dipoles>
struct FlowRule : OneVector<Quantity::flow, dipoles> {
  static constexpr int dimension = 3;
  static constexpr bool has_float = true;
  static constexpr int count = 2;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const T& r2, const T& /*softening*/,
                                           T (&terms)[count]) const {
    terms[0] = math::rsqrt(r2);
    terms[1] = terms[0] * terms[0] * terms[0];
  }

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void add(const T (&terms)[count], const T (&e)[3],
                                       const Strength<T> (&source)[3],
                                       FieldOf<T> (&sums)[1]) const {
    const T& inverse = terms[0];
    const T& inverse_cubed = terms[1];
    T along = source[0].charge * e[0] + source[1].charge * e[1] + source[2].charge * e[2];
    if constexpr (dipoles) {
      T twice_along = 0.0;
      SHIFTLESS_UNROLL
      for (int a = 0; a < 3; ++a) {
        twice_along += e[a] * (source[a].dipole[a] * e[a] +
                               2 * source[a].dipole[(a + 1) % 3] * e[(a + 1) % 3]);
      }
      along = along - 3 * inverse * inverse * twice_along;
      sums[0].potential +=
          -2 * inverse_cubed * (source[0].dipole[0] + source[1].dipole[1] + source[2].dipole[2]);
    }
    const T pull = along * inverse_cubed;
    sums[0].potential += -2 * pull;
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a) sums[0].gradient[a] += source[a].charge * inverse + pull * e[a];
  }
};

template <bool dipoles>
KOKKOS_INLINE_FUNCTION Rescaled<FlowRule<dipoles>> rescale(const FlowRule<dipoles>& rule,
                                                           double length) {
  return {rule, per_eight_pi / length, true};
}

}  // namespace shiftless::detail
