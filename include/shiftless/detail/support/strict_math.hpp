// Our headers are compiled with the user's flags, and -ffast-math lets a compiler regroup sums and
// assume that all numbers are finite. What depends on either goes through these two functions.
#pragma once

#include <cstdint>
#include <cstring>

#include "shiftless/detail/support/kokkos_versions.hpp"

namespace shiftless::detail {

/// The same scalar or vector, of which the compiler then knows nothing but its bits.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T opaque(T x) {
#if defined(__CUDA_ARCH__)
  // Device code is never regrouped.
#elif defined(__HIP_DEVICE_COMPILE__) || defined(__SSE2__)
  asm("" : "+v"(x));
#elif defined(__aarch64__)
  asm("" : "+w"(x));
#else
  asm("" : "+m"(x));
#endif
  return x;
}

KOKKOS_FORCEINLINE_FUNCTION bool is_finite(double x) {
  constexpr std::uint64_t exponent = 0x7FF0000000000000;
  const double held = opaque(x);
  std::uint64_t bits = 0;
  memcpy(&bits, &held, sizeof bits);
  return (bits & exponent) != exponent;
}

}  // namespace shiftless::detail
