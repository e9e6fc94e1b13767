#pragma once

#include "shiftless/detail/kernels/definition.hpp"
#include "shiftless/detail/kernels/gaussian_slopes.hpp"

namespace shiftless {

/// erf(r / (sqrt(2) sigma)) / r, the potential of a Gaussian charge.
struct Gaussian {
  static constexpr int dimension = 3;
  double sigma;
};

namespace detail {

/// erf(a r) / r
struct ScaledGaussian {
  static constexpr int dimension = 3;
  double a;

  /// Any narrower one is 1 / r for all pairs that are done in these units.
  KOKKOS_INLINE_FUNCTION static ScaledGaussian in_units_of(double length, double sigma) {
    return {length < 1e30 * sigma ? length / sigma * M_SQRT1_2 : 1e30};
  }
  /// The third slope has the seventh power.
  KOKKOS_INLINE_FUNCTION bool fits_float() const { return a > 1e-5 && a < 1e5; }
};

template <class P, bool may_be_zero, int packs, int count>
KOKKOS_FORCEINLINE_FUNCTION void find_slopes(const ScaledGaussian& formula,
                                             const Distance<P, may_be_zero> (&distances)[packs],
                                             P (*slopes)[count]) {
  for (int i = 0; i < packs; ++i)
    find_gaussian_slopes<count>(formula.a, distances[i].squared, slopes[i]);
}

/// Well within sigma it leaves out the value at zero, which would drown the gradient, and is
/// divided by that and by a^2.
struct GaussianShape {
  double a;
  bool is_within;

  template <class P>
  [[nodiscard]] P radial(const P& r2) const {
    P value;
    find_gaussian_slopes<1>(a, r2, &value);
    if (!is_within) return value;
    const P x = r2 * (a * a);
    return x.if_below(2, r2 * boys_series<0, 1>(x), (value / (M_2_SQRTPI * a) - 1) / (a * a));
  }
};

template <>
struct Definition<Gaussian> : BuiltIn<Gaussian> {
  static constexpr Listing listing{7, "gaussian", "sigma", "SIGMA"};
  static constexpr bool samples_in_packs = true;

  static void describe(const Gaussian& kernel, KernelTraits& traits) {
    require_length("Gaussian::sigma", kernel.sigma);
    traits.periodic = KernelTraits::Periodic::inverse_distance;
    traits.softening = traits.sigma = kernel.sigma;
    traits.finite_at_zero = kernel.sigma > 0;
    traits.relative_cost = 2;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<ScaledGaussian> rescale(const Gaussian& kernel,
                                                                 double length) {
    const auto scaled = ScaledGaussian::in_units_of(length, kernel.sigma);
    return {scaled, 1 / length, scaled.fits_float()};
  }

  static FarShape<GaussianShape> shape(const Gaussian& kernel, double length,
                                       ComplexPart /*part*/) {
    const double a = ScaledGaussian::in_units_of(length, kernel.sigma).a;
    if (a > 0.5) return {{a, false}, {1 / length, 0}};
    const double at_zero = M_2_SQRTPI * M_SQRT1_2 / kernel.sigma;
    return {{a, true}, {at_zero * a * a, at_zero}};
  }

  KOKKOS_INLINE_FUNCTION static double length_at_zero(const Gaussian& kernel) {
    return kernel.sigma;
  }
};

}  // namespace detail
}  // namespace shiftless
