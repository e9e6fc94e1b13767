// One pair of the cubic spline's potential (Monaghan and Lattanzio 1985; Springel, Yoshida and
// White 2001). The source is a ball whose radius is the pair's softening length.
#pragma once

#include "shiftless/detail/pairs/hessian_rule.hpp"

namespace shiftless::detail {

template <Quantity quantity, bool dipoles>
struct SplineRule : OneVector<quantity, dipoles, true> {
  static constexpr int dimension = 3;
  static constexpr bool has_float = !dipoles;
  static constexpr int count = 2 + int{dipoles} + int{quantity == Quantity::hessian};
  /// Of all pairs.
  double least_softening;

  /// The softening is in the formula's unit of length, and may be zero.
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const P& r2, const P& softening,
                                           P (&terms)[count]) const {
    if constexpr (std::is_same_v<P, double>) {
      Pack<double, 1> parts[count];
      find_parts<Pack<double, 1>>(greater(r2, 1e-60), softening, parts);
      SHIFTLESS_UNROLL
      for (int i = 0; i < count; ++i) terms[i] = parts[i][0];
    } else {
      find_parts(r2, softening, terms);
    }
  }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION void add(const P (&terms)[count], const P (&e)[3],
                                       const Strength<P> (&source)[1],
                                       FieldOf<P> (&sums)[fields_in(quantity)]) const {
    if constexpr (quantity == Quantity::hessian) {
      add_radial_hessian<dipoles, 3>(terms, e, source[0], sums);
    } else {
      sums[0].add(RadialTerms<dipoles, 3, P>::of(terms).field(*this, e, source[0]));
    }
  }

 private:
  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION static void find_parts(const P& r2, const P& h, P (&terms)[count]) {
    const P y = r2.rsqrt();
    const P y2 = y * y;
    P parts[4] = {y};
    SHIFTLESS_UNROLL
    for (int i = 1; i < 4; ++i) parts[i] = (2 * i - 1) * parts[i - 1] * y2;
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) terms[i] = parts[i];
    if (__builtin_expect(r2.below(h * h) == 0, 1)) return;

    const P r = r2 * y;
    const P w = 1 / r.if_below(h, h, r);
    const P w2 = w * w;
    const P w3 = w2 * w;
    const P u = r * w;
    // By the mass that lies further out and by the density, which loses no digits near the edge.
    const P v = 1 - u;
    const P v4 = square(v * v);
    const P within = 1 - v4 * (16 + v * (-128.0 / 5 + 32.0 / 3 * v));
    const P density = 64 * (v * v * v) * w3;
    const P outer[4] = {
        within * y + v4 * (16 - 64.0 / 5 * v) * w, within * parts[1],
        within * parts[2] - density * y2,
        within * parts[3] - (5 * density * y + 192 * (v * v) * (w2 * w2)) * (y2 * y)};
    const P u2 = u * u;
    const P inner[4] = {(14.0 / 5 + u2 * (-16.0 / 3 + u2 * (48.0 / 5 - 32.0 / 5 * u))) * w,
                        (32.0 / 3 + u2 * (-192.0 / 5 + 32 * u)) * w3,
                        (384.0 / 5 - 96 * u) * (w3 * w2), 96 * y * (w3 * w3)};
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) terms[i] = u.if_below(0.5, inner[i], outer[i]);
  }
};

template <Quantity quantity, bool dipoles>
KOKKOS_INLINE_FUNCTION Rescaled<SplineRule<quantity, dipoles>> rescale(
    const SplineRule<quantity, dipoles>& rule, double length) {
  return {rule, 1 / length, rule.least_softening < 1e4 * length};
}

}  // namespace shiftless::detail
