// The functions that a kernel may call. They take scalars, SIMD packs and numbers that carry
// derivatives alike, so that one formula gives the potential and all its gradients.
#pragma once

#include <Kokkos_Macros.hpp>

#include <cmath>
#include <type_traits>

namespace shiftless::math {

// Packs and dual numbers have each function as a member.
#define SHIFTLESS_MATH_FUNCTION(name, of_scalar)   \
  template <class T>                               \
  KOKKOS_FORCEINLINE_FUNCTION T name(const T& x) { \
    if constexpr (std::is_floating_point_v<T>) {   \
      return of_scalar;                            \
    } else {                                       \
      return x.name();                             \
    }                                              \
  }

#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
SHIFTLESS_MATH_FUNCTION(rsqrt, sizeof(T) == sizeof(float) ? T(::rsqrtf(x)) : T(::rsqrt(double{x})))
#else
SHIFTLESS_MATH_FUNCTION(rsqrt, 1 / std::sqrt(x))
#endif
SHIFTLESS_MATH_FUNCTION(sqrt, std::sqrt(x))
SHIFTLESS_MATH_FUNCTION(exp, std::exp(x))
SHIFTLESS_MATH_FUNCTION(log, std::log(x))
SHIFTLESS_MATH_FUNCTION(sin, std::sin(x))
SHIFTLESS_MATH_FUNCTION(cos, std::cos(x))
SHIFTLESS_MATH_FUNCTION(erfc, std::erfc(x))

#undef SHIFTLESS_MATH_FUNCTION

}  // namespace shiftless::math
