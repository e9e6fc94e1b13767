#pragma once

#include "shiftless/kernels/coulomb.hpp"

namespace shiftless {

/// The potential of a cubic spline, which is 1 / r beyond the softening. `Plan::set_softening`
/// gives each source a length of its own.
struct Spline {
  static constexpr int dimension = 3;
  double softening = 0;
};

namespace detail {

/// Within half of a unit softening: the potential less that at zero, over the squared distance.
template <class P>
KOKKOS_FORCEINLINE_FUNCTION P spline_core(const P& u2, const P& u) {
  return -16.0 / 3 + u2 * (48.0 / 5 - 32.0 / 5 * u);
}

/// The source is a ball of radius h, which may be zero (Monaghan and Lattanzio 1985; Springel,
/// Yoshida and White 2001). It is given the slopes of 1 / r.
template <class P, int count>
KOKKOS_FORCEINLINE_FUNCTION void soften_slopes(const P& r2, const P& h, P (&terms)[count]) {
  const P y = terms[0];
  const P r = r2 * y;
  const P w = 1 / r.if_below(h, h, r);
  const P w2 = w * w;
  const P w3 = w2 * w;
  const P u = r * w;
  const P u2 = u * u;
  const P inner[4] = {(14.0 / 5 + u2 * spline_core(u2, u)) * w,
                      (32.0 / 3 + u2 * (-192.0 / 5 + 32 * u)) * w3,
                      (384.0 / 5 - 96 * u) * (w3 * w2), 96 * y * (w3 * w3)};
  if (u.below(0.5) == (1U << P::width) - 1) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) terms[i] = inner[i];
    return;
  }

  // By the mass that lies further out and by the density, which loses no digits near the edge.
  const P y2 = y * y;
  const P v = 1 - u;
  const P v4 = square(v * v);
  const P within = 1 - v4 * (16 + v * (-128.0 / 5 + 32.0 / 3 * v));
  const P density = 64 * (v * v * v) * w3;
  const P changes[4] = {v4 * (16 - 64.0 / 5 * v) * w, -0.0, -density * y2,
                        -(5 * density * y + 192 * (v * v) * (w2 * w2)) * (y2 * y)};
  SHIFTLESS_UNROLL
  for (int i = 0; i < count; ++i)
    terms[i] = u.if_below(0.5, inner[i], within * terms[i] + changes[i]);
}

template <class P, bool may_be_zero, int packs, int count>
KOKKOS_FORCEINLINE_FUNCTION void find_slopes(const Spline& /*formula*/,
                                             const Distance<P, may_be_zero> (&distances)[packs],
                                             P (*slopes)[count]) {
  Distance<P> apart[packs];
  unsigned is_within = 0;
  SHIFTLESS_UNROLL
  for (int i = 0; i < packs; ++i) {
    const auto& [r2, h] = distances[i];
    apart[i] = {may_be_zero ? r2.if_below(1e-60, 1e-60, r2) : r2, h};
    is_within |= apart[i].squared.below(h * h);
  }
  find_slopes(Coulomb{}, apart, slopes);
  if (__builtin_expect(is_within == 0, 1)) return;
  SHIFTLESS_UNROLL
  for (int i = 0; i < packs; ++i) {
    const auto& [r2, h] = apart[i];
    if (packs == 1 || r2.below(h * h) != 0) soften_slopes(r2, h, slopes[i]);
  }
}

template <>
struct Definition<Spline> : CoulombFromAfar<Spline> {
  static constexpr Listing listing{4, "spline", "softening", "H"};
  static constexpr bool softened = true;

  static void describe(const Spline& kernel, KernelTraits& traits) {
    require_length("Spline::softening", kernel.softening);
    traits.softening = kernel.softening;
    traits.periodic = KernelTraits::Periodic::inverse_distance;
    traits.self_similar = true;
    traits.relative_cost = 1.25;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<Spline> rescale(const Spline& kernel, double length) {
    return {kernel, 1 / length, true};
  }
};

}  // namespace detail
}  // namespace shiftless
