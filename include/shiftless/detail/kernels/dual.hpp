// A number with N derivatives, so that a kernel needs to state its value only.
#pragma once

#include <Kokkos_Macros.hpp>

#include "shiftless/math.hpp"

namespace shiftless::detail {

template <class T, int N>
struct Dual {
  T value;
  T slope[N];

  Dual() = default;

  // Implicit, so that formulas can start from a constant.
  KOKKOS_FORCEINLINE_FUNCTION Dual(double constant)  // NOLINT(google-explicit-constructor)
      : value(constant) {
    for (int i = 0; i < N; ++i) slope[i] = T(0.0);
  }

  template <class Slope>
  KOKKOS_FORCEINLINE_FUNCTION static Dual make(const T& value, const Slope& slope) {
    Dual result;
    result.value = value;
    for (int i = 0; i < N; ++i) result.slope[i] = slope(i);
    return result;
  }

#define SHIFTLESS_DUAL_OPERATOR(op, A, B, value_of, slope_of)     \
  KOKKOS_FORCEINLINE_FUNCTION friend Dual operator op(A a, B b) { \
    Dual result;                                                  \
    result.value = value_of;                                      \
    for (int i = 0; i < N; ++i) result.slope[i] = slope_of;       \
    return result;                                                \
  }
  // clang-format off
  SHIFTLESS_DUAL_OPERATOR(+, const Dual&, const Dual&, a.value + b.value, a.slope[i] + b.slope[i])
  SHIFTLESS_DUAL_OPERATOR(+, const Dual&, double, a.value + b, a.slope[i])
  SHIFTLESS_DUAL_OPERATOR(+, double, const Dual&, a + b.value, b.slope[i])
  SHIFTLESS_DUAL_OPERATOR(-, const Dual&, const Dual&, a.value - b.value, a.slope[i] - b.slope[i])
  SHIFTLESS_DUAL_OPERATOR(-, const Dual&, double, a.value - b, a.slope[i])
  SHIFTLESS_DUAL_OPERATOR(-, double, const Dual&, a - b.value, -b.slope[i])
  SHIFTLESS_DUAL_OPERATOR(*, const Dual&, const Dual&, a.value * b.value, a.slope[i] * b.value + a.value * b.slope[i])
  SHIFTLESS_DUAL_OPERATOR(*, const Dual&, double, a.value * b, a.slope[i] * b)
  SHIFTLESS_DUAL_OPERATOR(*, double, const Dual&, a * b.value, a * b.slope[i])
  SHIFTLESS_DUAL_OPERATOR(/, const Dual&, const Dual&, a.value / b.value, (a.slope[i] - result.value * b.slope[i]) * (1.0 / b.value))
  SHIFTLESS_DUAL_OPERATOR(/, const Dual&, double, a.value / b, a.slope[i] / b)
  // clang-format on
#undef SHIFTLESS_DUAL_OPERATOR

  KOKKOS_FORCEINLINE_FUNCTION Dual operator-() const { return -1.0 * *this; }
  KOKKOS_FORCEINLINE_FUNCTION void operator+=(const Dual& other) { *this = *this + other; }
  KOKKOS_FORCEINLINE_FUNCTION void operator-=(const Dual& other) { *this = *this - other; }
  KOKKOS_FORCEINLINE_FUNCTION void operator*=(const Dual& other) { *this = *this * other; }

  KOKKOS_FORCEINLINE_FUNCTION Dual rsqrt() const {
    const T y = math::rsqrt(value);
    return chain(y, -0.5, y * y * y);
  }
  KOKKOS_FORCEINLINE_FUNCTION Dual sqrt() const {
    const T y = math::sqrt(value);
    return chain(y, 0.5, 1.0 / y);
  }
  KOKKOS_FORCEINLINE_FUNCTION Dual exp() const {
    const T y = math::exp(value);
    return chain(y, 1, y);
  }
  KOKKOS_FORCEINLINE_FUNCTION Dual log() const { return chain(math::log(value), 1, 1.0 / value); }
  KOKKOS_FORCEINLINE_FUNCTION Dual sin() const {
    return chain(math::sin(value), 1, math::cos(value));
  }
  KOKKOS_FORCEINLINE_FUNCTION Dual cos() const {
    return chain(math::cos(value), -1, math::sin(value));
  }
  KOKKOS_FORCEINLINE_FUNCTION Dual erfc() const {
    return chain(math::erfc(value), -M_2_SQRTPI, math::exp(-(value * value)));
  }

 private:
  // The constant meets the slope first, so that the compiler folds the two when both are known.
  KOKKOS_FORCEINLINE_FUNCTION Dual chain(const T& result, double constant, const T& outer) const {
    return make(result, [&](int i) { return (constant * slope[i]) * outer; });
  }
};

}  // namespace shiftless::detail
