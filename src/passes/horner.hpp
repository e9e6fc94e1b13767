// A polynomial of bounded total degree and its derivatives, by Horner's rule along each axis.
#pragma once

#include "shiftless/detail/quantities/parts.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// Calls body(i) for 0 <= i < count; unrolled if the count is known once this is inlined.
template <bool unrolled, class Body>
KOKKOS_FORCEINLINE_FUNCTION void repeat(int count, const Body& body) {
  if constexpr (unrolled) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < 8; ++i) {
      if (i < count) body(i);
    }
  } else {
    for (int i = 0; i < count; ++i) body(i);
  }
}

/// Two packs as one number. Compilers keep these in registers, but not an array of packs.
template <class P>
struct Paired {
  P low, high;

  KOKKOS_FORCEINLINE_FUNCTION Paired(const P& low, const P& high) : low(low), high(high) {}
  KOKKOS_FORCEINLINE_FUNCTION Paired(double value)  // NOLINT(google-explicit-constructor)
      : low(value), high(value) {}

  KOKKOS_FORCEINLINE_FUNCTION double operator[](int i) const {
    return i < P::width ? low[i] : high[i - P::width];
  }
  KOKKOS_FORCEINLINE_FUNCTION Paired operator+(const Paired& other) const {
    return {low + other.low, high + other.high};
  }
  KOKKOS_FORCEINLINE_FUNCTION Paired operator*(const Paired& other) const {
    return {low * other.low, high * other.high};
  }
};

/// Coefficients are in the order of `Modes`, and are read from their end. Degrees are positive.
template <class T, bool unrolled, bool curved = false>
struct Horner {
  using Sum = std::conditional_t<curved, FieldAndHessian<T>, FieldOf<T>>;
  T x, y, z;

  /// Each lower power of `axis` has as its factor a polynomial of one more degree in the axes
  /// before.
  template <int axis>
  KOKKOS_FORCEINLINE_FUNCTION Sum up_to(int degree, const double* end) const {
    Sum sum;
    sum.potential = *--end;
    if constexpr (axis >= 0) {
      step<axis, true>(sum, up_to<axis - 1>(1, end));
      end -= axis + 1;
      repeat<unrolled>(degree - 1, [&](int i) SHIFTLESS_INLINED {
        const int inner = i + 2;
        if constexpr (axis == 2 && !unrolled) {
          step<axis, false>(sum, in_plane(inner, end));
        } else {
          step<axis, false>(sum, up_to<axis - 1>(inner, end));
        }
        end -= axis == 0 ? 1 : axis == 1 ? inner + 1 : (inner + 1) * (inner + 2) / 2;
      });
    }
    return sum;
  }

  /// A call of its own leaves the registers to the inner loops.
  [[nodiscard]] SHIFTLESS_OUT_OF_LINE Sum in_plane(int degree, const double* end) const {
    return up_to<1>(degree, end);
  }

 private:
  /// At the first step the gradient is zero, which a compiler may not make use of by itself.
  template <int axis, bool first>
  KOKKOS_FORCEINLINE_FUNCTION void step(Sum& sum, const Sum& factor) const {
    const T& along = axis == 0 ? x : axis == 1 ? y : z;
    const auto raise = [&](T& part, const T& term)
                           SHIFTLESS_INLINED { part = first ? term : part * along + term; };
    if constexpr (curved) {
      T(&parts)[6] = sum.hessian.parts;
      raise(parts[axis], sum.gradient[axis] + sum.gradient[axis]);
      SHIFTLESS_UNROLL
      for (int before = 0; before < axis; ++before) {
        raise(parts[before], factor.hessian.parts[before]);
        raise(parts[6 - axis - before], sum.gradient[before]);
      }
      if constexpr (axis == 2) raise(parts[5], factor.hessian.parts[5]);
    }
    if constexpr (axis > 0) raise(sum.gradient[0], factor.gradient[0]);
    if constexpr (axis > 1) raise(sum.gradient[1], factor.gradient[1]);
    raise(sum.gradient[axis], sum.potential);
    sum.potential = sum.potential * along + factor.potential;
  }
};

}  // namespace shiftless::detail
