#pragma once

#include <cmath>

#include "shiftless/detail/support/kokkos_versions.hpp"

namespace shiftless::detail {

template <class T>
struct SineAndCosine {
  T sine, cosine;
};

/// Of an angle in turns, for packs. Beyond 1e6 turns in float, or 1e15 in double, no
/// digit of the angle's fraction is left.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION SineAndCosine<T> of_turns(const T& turns) {
  constexpr bool in_float = sizeof(typename T::value_type) == sizeof(float);
  constexpr double without_fraction = in_float ? 0x1.8p23 : 0x1.8p52;
  // Taylor's series of the half angle, which stays within a right angle.
  const T half = (turns - ((turns + without_fraction) - without_fraction)) * M_PI;
  const T squared = half * half;
  constexpr int terms = in_float ? 6 : 10;
  double factorial = 1;
  // In pairs, or the loop would be too long to unroll, and the divisions below would be left.
  SHIFTLESS_UNROLL
  for (int n = 2; n <= 2 * terms; n += 2) factorial *= n * (n - 1);
  T sine = 1 / (factorial * (2 * terms + 1));
  T cosine = 1 / factorial;
  SHIFTLESS_UNROLL
  for (int n = 2 * terms; n > 0; n -= 2) {
    sine = n / factorial - squared * sine;
    factorial /= n * (n - 1);
    cosine = 1 / factorial - squared * cosine;
  }
  sine = sine * half;
  return {2 * sine * cosine, (cosine - sine) * (cosine + sine)};
}

}  // namespace shiftless::detail
