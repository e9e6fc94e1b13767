// One pair of a split kernel's short-range part: the kernel less a polynomial in r^2, and zero
// beyond the range. One formula serves all kernels, so that the pair sums are compiled only once
// more.
#pragma once

#include "shiftless/detail/kernels/pair_field.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

struct ShortRange {
  static constexpr int dimension = 3;

  static constexpr int parts = 4;

  enum class Kind { coulomb, yukawa, logarithm };

  Kind kind = Kind::coulomb;
  double kappa = 0, range = 1;
  /// The smooth part in powers of 2 (r / reach)^2 - 1, from the highest down. Each has four
  /// numbers: for the value, and for the slopes of `PairTerms`.
  double reach = 1;
  int terms = 0;
  const double* in_double = nullptr;
  const float* in_float = nullptr;
};

template <>
inline constexpr bool is_radial<ShortRange> = true;
template <>
inline constexpr bool is_built_in<ShortRange> = true;
template <>
inline constexpr bool has_range<ShortRange> = true;

KOKKOS_FORCEINLINE_FUNCTION double length_at_zero(const ShortRange& kernel) { return kernel.range; }

/// The same in units of some length.
struct ScaledShortRange {
  static constexpr int dimension = 3;

  ShortRange given;
  double kappa, range_squared, stretch, logarithm_shift;
  /// Of the polynomials.
  double factors[ShortRange::parts];
};

template <>
inline constexpr bool is_radial<ScaledShortRange> = true;

KOKKOS_INLINE_FUNCTION Rescaled<ScaledShortRange> rescale(const ShortRange& kernel, double length) {
  const bool logarithm = kernel.kind == ShortRange::Kind::logarithm;
  const double ratio = length / kernel.range;
  ScaledShortRange scaled{kernel,
                          kernel.kappa * length,
                          square(kernel.range / length),
                          2 * square(length / kernel.reach),
                          logarithm ? -std::log(ratio) : 0,
                          {}};
  double factor = logarithm ? 1 : ratio;
  SHIFTLESS_UNROLL
  for (int i = 0; i < ShortRange::parts; ++i) {
    // Numbers below float's normal range are slow, and these would not count.
    scaled.factors[i] = factor < 1e-30 ? 0 : factor;
    factor *= ratio * ratio;
  }
  return {scaled, logarithm ? 1 : 1 / length, scaled.kappa < 8 && ratio < 1e3};
}

template <int extra, class T>
class PairTerms<extra, ScaledShortRange, T, true> : public RadialTerms<(extra > 0), 3, T> {
  static constexpr int used = 2 + extra;

 public:
  /// A scalar may be at distance zero. The kernel then counts as nothing in the caller's units,
  /// which leaves minus the smooth part.
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const ScaledShortRange& formula, const T& r2) {
    constexpr bool is_scalar = std::is_floating_point_v<T>;
    using P = std::conditional_t<is_scalar, Pack<double, 1>, T>;
    using Terms = PairTerms<extra, ScaledShortRange, P>;
    Terms terms[1];
    const P distances[1]{r2};
    Terms::set_kernel(terms, formula, distances);
    if constexpr (is_scalar) {
      const bool logarithm = formula.given.kind == ShortRange::Kind::logarithm;
      for (int i = 0; i < used && r2 == 0; ++i)
        terms[0].parts[i] = logarithm && i == 0 ? std::log(formula.given.range) : 0;
    }
    Terms::take_off_smooth_part(terms, formula, distances);
    SHIFTLESS_UNROLL
    for (int i = 0; i < used; ++i) {
      if constexpr (is_scalar) {
        this->parts[i] = terms[0].parts[i][0];
      } else {
        this->parts[i] = terms[0].parts[i];
      }
    }
  }

  template <int count>
  KOKKOS_FORCEINLINE_FUNCTION static void set_kernel(PairTerms (&terms)[count],
                                                     const ScaledShortRange& formula,
                                                     const T (&r2)[count]) {
    const auto for_each_pack = [&](const auto& set) SHIFTLESS_INLINED {
      SHIFTLESS_UNROLL
      for (int b = 0; b < count; ++b) {
        const T inverse = r2[b].rsqrt();
        terms[b].parts[0] = inverse;
        set(terms[b].parts, r2[b], inverse * inverse);
      }
    };
    if (__builtin_expect(formula.given.kind == ShortRange::Kind::coulomb, 1)) {
      for_each_pack([](T(&parts)[4], const T& /*r2*/, const T& inverse_squared) SHIFTLESS_INLINED {
        parts[1] = parts[0] * inverse_squared;
        parts[2] = 3 * parts[1] * inverse_squared;
        parts[3] = 5 * parts[2] * inverse_squared;
      });
    } else if (formula.given.kind == ShortRange::Kind::yukawa) {
      const T kappa = formula.kappa;
      for_each_pack([&](T(&parts)[4], const T& r2, const T& inverse_squared) SHIFTLESS_INLINED {
        const T decay = (-kappa * (r2 * parts[0])).exp();
        parts[0] = decay * parts[0];
        parts[1] = (parts[0] + kappa * decay) * inverse_squared;
        parts[2] = (3 * parts[1] + kappa * (kappa * parts[0])) * inverse_squared;
        parts[3] = (5 * parts[2] + kappa * (kappa * parts[1])) * inverse_squared;
      });
    } else {
      for_each_pack([&](T(&parts)[4], const T& r2, const T& inverse_squared) SHIFTLESS_INLINED {
        parts[0] = formula.logarithm_shift - 0.5 * r2.log();
        parts[1] = inverse_squared;
        parts[2] = 2 * inverse_squared * inverse_squared;
        parts[3] = 4 * parts[2] * inverse_squared;
      });
    }
  }

  /// Several packs go through Horner's rule together, so that they share each coefficient.
  template <int count>
  KOKKOS_FORCEINLINE_FUNCTION static void take_off_smooth_part(PairTerms (&terms)[count],
                                                               const ScaledShortRange& formula,
                                                               const T (&r2)[count]) {
    const auto* coefficients = coefficients_of(formula.given, typename T::value_type{});
    T x[count];
    T sums[count][used];
    SHIFTLESS_UNROLL
    for (int b = 0; b < count; ++b) {
      x[b] = r2[b] * formula.stretch - 1;
      SHIFTLESS_UNROLL
      for (int i = 0; i < used; ++i) sums[b][i] = T::splat(coefficients[i]);
    }
    for (int term = 1; term < formula.given.terms; ++term) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < used; ++i) {
        const T coefficient = T::splat(coefficients[ShortRange::parts * term + i]);
        SHIFTLESS_UNROLL
        for (int b = 0; b < count; ++b) sums[b][i] = sums[b][i] * x[b] + coefficient;
      }
    }
    SHIFTLESS_UNROLL
    for (int b = 0; b < count; ++b) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < used; ++i) {
        T& part = terms[b].parts[i];
        part = r2[b].if_below(formula.range_squared, part - sums[b][i] * formula.factors[i], 0);
      }
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static const double* coefficients_of(const ShortRange& kernel,
                                                                   double /*type*/) {
    return kernel.in_double;
  }
  KOKKOS_FORCEINLINE_FUNCTION static const float* coefficients_of(const ShortRange& kernel,
                                                                  float /*type*/) {
    return kernel.in_float;
  }
};

template <int extra, class T, int count>
KOKKOS_FORCEINLINE_FUNCTION void prepare_each(PairTerms<extra, ScaledShortRange, T> (&terms)[count],
                                              const ScaledShortRange& formula,
                                              const T (&r2)[count]) {
  using Terms = PairTerms<extra, ScaledShortRange, T>;
  Terms::set_kernel(terms, formula, r2);
  Terms::take_off_smooth_part(terms, formula, r2);
}

}  // namespace shiftless::detail
