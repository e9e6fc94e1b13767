#pragma once

#include "shiftless/detail/kernels/definition.hpp"
#include "shiftless/detail/support/sine_and_cosine.hpp"

namespace shiftless {

/// exp(i k r) / r, for Views of Kokkos::complex
struct Helmholtz {
  static constexpr int dimension = 3;
  double wavenumber;
};

namespace detail {

template <bool dipoles>
struct HelmholtzRule {
  using Kernel = Helmholtz;
  template <class T>
  using Source = ComplexCharge<T, dipoles>;
  template <class T>
  using Result = ComplexField<T>;

  static constexpr Quantity quantity = Quantity::complex;
  /// The real part's slopes, and then the imaginary part's.
  static constexpr int terms = dipoles ? 6 : 4;
  static constexpr bool suits_float = true, is_light = false, has_virial = false;

  template <class Distances, class P>
  KOKKOS_FORCEINLINE_FUNCTION static void prepare(const Helmholtz& formula,
                                                  const Distances (&distances)[1],
                                                  P (*found)[terms]) {
    const double k = formula.wavenumber;
    const P inverse = math::rsqrt(distances[0].squared);
    const P inverse_squared = inverse * inverse;
    const SineAndCosine<P> phase = of_turns(distances[0].squared * inverse * (k / (2 * M_PI)));
    const auto set = [&](P* slopes, const P& part, const P& turned) SHIFTLESS_INLINED {
      slopes[0] = part * inverse;
      slopes[1] = (slopes[0] + k * turned) * inverse_squared;
      if constexpr (dipoles) slopes[2] = (3 * slopes[1] - (k * k) * slopes[0]) * inverse_squared;
    };
    set(found[0], phase.cosine, phase.sine);
    set(found[0] + terms / 2, phase.sine, -phase.cosine);
  }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION static void add(const Helmholtz& /*formula*/, const P* found,
                                              const P (&e)[3], const Source<P>& source,
                                              Result<P>& sums) {
    const P* imaginary = found + terms / 2;
    const P minus_imaginary[3] = {-imaginary[0], -imaginary[1], -imaginary[terms / 2 - 1]};
    add_radial_field<3>(found, e, source.real, sums.real);
    add_radial_field<3>(minus_imaginary, e, source.imaginary, sums.real);
    add_radial_field<3>(found, e, source.imaginary, sums.imaginary);
    add_radial_field<3>(imaginary, e, source.real, sums.imaginary);
  }
};

/// cos(k r) / r or sin(k r) / r, for packs.
struct HelmholtzShape {
  double wavenumber;
  ComplexPart part;

  template <class P>
  [[nodiscard]] P radial(const P& r2) const {
    const P r = r2.sqrt();
    const auto phase =
        wavenumber == 0 ? SineAndCosine<P>{0, 1} : of_turns(r * (wavenumber / (2 * M_PI)));
    return (part == ComplexPart::imaginary ? phase.sine : phase.cosine) / r;
  }
};

template <>
struct Definition<Helmholtz> : BuiltIn<Helmholtz> {
  static constexpr Listing listing{5, "helmholtz", "wavenumber", "K"};
  static constexpr bool samples_in_packs = true;
  template <bool dipoles, bool>
  using Rule = HelmholtzRule<dipoles>;

  static void describe(const Helmholtz& kernel, KernelTraits& traits) {
    require_finite("Helmholtz::wavenumber", kernel.wavenumber);
    traits.wavenumber = kernel.wavenumber;
    traits.self_similar = kernel.wavenumber == 0;
    traits.relative_cost = 1.3;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<Helmholtz> rescale(const Helmholtz& kernel,
                                                            double length) {
    // A greater phase would magnify float's rounding of the distance.
    const double phase = kernel.wavenumber * length;
    return {{phase}, 1 / length, std::fabs(phase) < 2};
  }

  static FarShape<HelmholtzShape> shape(const Helmholtz& kernel, double length, ComplexPart part) {
    return {{kernel.wavenumber * length, part}, {1 / length, 0}};
  }
};

}  // namespace detail
}  // namespace shiftless
