// One pair of a split kernel's short-range part: the kernel less a polynomial in r^2, and zero
// beyond the range. One formula serves all kernels, so that the pair sums are compiled only once
// more.
#pragma once

#include "shiftless/detail/kernels/charge_rule.hpp"
#include "shiftless/detail/kernels/definition.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/kernels/gaussian.hpp"
#include "shiftless/kernels/spline.hpp"

namespace shiftless::detail {

struct ShortRange {
  static constexpr int dimension = 3;

  static constexpr int parts = 4;

  enum class Kind { coulomb, yukawa, logarithm, gaussian, softened };

  Kind kind = Kind::coulomb;
  double kappa = 0, sigma = 0, epsilon = 0, range = 1;
  /// The smooth part in powers of 2 (r / reach)^2 - 1, from the highest down. Each has four
  /// numbers: for the value, and for its slopes.
  double reach = 1;
  int terms = 0;
  const double* in_double = nullptr;
  const float* in_float = nullptr;
  /// For one pair that is excluded.
  bool is_left_out = false;
};

/// Of a spline, whose pairs each have a softening. None is longer than the range.
struct SoftenedShortRange : ShortRange {};

/// The same in units of some length.
template <bool softened>
struct ScaledShortRange {
  static constexpr int dimension = 3;

  ShortRange given;
  ScaledGaussian gaussian;
  double kappa, epsilon_squared, range_squared, stretch, logarithm_shift;
  /// Of the polynomials.
  double factors[ShortRange::parts];
};

template <class Kernel>
struct ShortRangeDefinition : BuiltIn<Kernel> {
  static constexpr bool has_range = true, softened = std::is_same_v<Kernel, SoftenedShortRange>;

  KOKKOS_INLINE_FUNCTION static double length_at_zero(const ShortRange& kernel) {
    return kernel.range;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<ScaledShortRange<softened>> rescale(
      const ShortRange& kernel, double length) {
    const bool logarithm = kernel.kind == ShortRange::Kind::logarithm;
    const double ratio = length / kernel.range;
    ScaledShortRange<softened> scaled{kernel,
                                      ScaledGaussian::in_units_of(length, kernel.sigma),
                                      kernel.kappa * length,
                                      square(kernel.epsilon / length),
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
    return {scaled, logarithm ? 1 : 1 / length,
            scaled.kappa < 8 && scaled.epsilon_squared < 1e6 && ratio < 1e3 &&
                (kernel.sigma == 0 || scaled.gaussian.fits_float())};
  }
};

template <>
struct Definition<ShortRange> : ShortRangeDefinition<ShortRange> {};
template <>
struct Definition<SoftenedShortRange> : ShortRangeDefinition<SoftenedShortRange> {};

/// Of the whole kernel.
template <int count, class Distances, int packs, class P>
KOKKOS_FORCEINLINE_FUNCTION void find_whole_slopes(const ScaledShortRange<true>& /*formula*/,
                                                   const Distances (&distances)[packs],
                                                   P (&slopes)[packs][ShortRange::parts]) {
  find_slopes(Spline{}, distances, slopes);
}

template <int count, class Distances, int packs, class P>
KOKKOS_FORCEINLINE_FUNCTION void find_whole_slopes(const ScaledShortRange<false>& formula,
                                                   const Distances (&distances)[packs],
                                                   P (&slopes)[packs][ShortRange::parts]) {
  const auto for_each_pack = [&](const auto& set) SHIFTLESS_INLINED {
    SHIFTLESS_UNROLL
    for (int b = 0; b < packs; ++b) {
      const P inverse = slopes[b][0] = distances[b].squared.rsqrt();
      set(slopes[b], distances[b].squared, inverse * inverse);
    }
  };
  if (__builtin_expect(formula.given.kind == ShortRange::Kind::coulomb, 1)) {
    for_each_pack([](P(&parts)[4], const P& /*r2*/, const P& inverse_squared) SHIFTLESS_INLINED {
      parts[1] = parts[0] * inverse_squared;
      parts[2] = 3 * parts[1] * inverse_squared;
      parts[3] = 5 * parts[2] * inverse_squared;
    });
  } else if (formula.given.kind == ShortRange::Kind::yukawa) {
    const P kappa = formula.kappa;
    for_each_pack([&](P(&parts)[4], const P& r2, const P& inverse_squared) SHIFTLESS_INLINED {
      const P decay = (-kappa * (r2 * parts[0])).exp();
      parts[0] = decay * parts[0];
      parts[1] = (parts[0] + kappa * decay) * inverse_squared;
      parts[2] = (3 * parts[1] + kappa * (kappa * parts[0])) * inverse_squared;
      parts[3] = (5 * parts[2] + kappa * (kappa * parts[1])) * inverse_squared;
    });
  } else if (formula.given.kind == ShortRange::Kind::softened) {
    SHIFTLESS_UNROLL
    for (int b = 0; b < packs; ++b) {
      const P inverse = slopes[b][0] = (distances[b].squared + formula.epsilon_squared).rsqrt();
      SHIFTLESS_UNROLL
      for (int i = 1; i < count; ++i)
        slopes[b][i] = (2 * i - 1) * slopes[b][i - 1] * square(inverse);
    }
  } else if (formula.given.kind == ShortRange::Kind::gaussian) {
    SHIFTLESS_UNROLL
    for (int b = 0; b < packs; ++b)
      find_gaussian_slopes<count>(formula.gaussian.a, distances[b].squared, slopes[b]);
  } else {
    for_each_pack([&](P(&parts)[4], const P& r2, const P& inverse_squared) SHIFTLESS_INLINED {
      parts[0] = formula.logarithm_shift - 0.5 * r2.log();
      parts[1] = inverse_squared;
      parts[2] = 2 * inverse_squared * inverse_squared;
      parts[3] = 4 * parts[2] * inverse_squared;
    });
  }
}

/// Where it is infinite, and for a pair that is left out, the kernel counts as nothing in the
/// caller's units. That leaves minus the smooth part.
template <bool softened, class P, bool may_be_zero, int packs, int count>
KOKKOS_FORCEINLINE_FUNCTION void find_slopes(const ScaledShortRange<softened>& formula,
                                             const Distance<P, may_be_zero> (&distances)[packs],
                                             P (*slopes)[count]) {
  P whole[packs][ShortRange::parts];
  find_whole_slopes<count>(formula, distances, whole);
  if constexpr (may_be_zero) {
    const bool logarithm = formula.given.kind == ShortRange::Kind::logarithm;
    const bool is_nothing =
        formula.given.is_left_out || (distances[0].squared[0] == 0 && formula.given.sigma == 0 &&
                                      formula.given.epsilon == 0 && distances[0].softening[0] == 0);
    for (int i = 0; i < count && is_nothing; ++i)
      whole[0][i] = logarithm && i == 0 ? std::log(formula.given.range) : 0;
  }

  // The packs go through Horner's rule together, so that they share each coefficient.
  const typename P::value_type* coefficients = nullptr;
  if constexpr (sizeof(*coefficients) == sizeof(float)) {
    coefficients = formula.given.in_float;
  } else {
    coefficients = formula.given.in_double;
  }
  P x[packs];
  P sums[packs][count];
  SHIFTLESS_UNROLL
  for (int b = 0; b < packs; ++b) {
    x[b] = distances[b].squared * formula.stretch - 1;
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) sums[b][i] = P::splat(coefficients[i]);
  }
  for (int term = 1; term < formula.given.terms; ++term) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) {
      const P coefficient = P::splat(coefficients[ShortRange::parts * term + i]);
      SHIFTLESS_UNROLL
      for (int b = 0; b < packs; ++b) sums[b][i] = sums[b][i] * x[b] + coefficient;
    }
  }
  SHIFTLESS_UNROLL
  for (int b = 0; b < packs; ++b) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) {
      slopes[b][i] = distances[b].squared.if_below(
          formula.range_squared, whole[b][i] - sums[b][i] * formula.factors[i], 0);
    }
  }
}

}  // namespace shiftless::detail
