#pragma once

#include "shiftless/kernels/coulomb.hpp"

namespace shiftless {

/// Slow flow of unit viscosity, for `Plan::evaluate_flow`
struct Stokes {
  static constexpr int dimension = 3;
};

namespace detail {

inline constexpr double per_eight_pi = 1 / (8 * M_PI);

/// One Stokeslet, and one stresslet.
template <bool stresslets>
struct StokesRule {
  using Kernel = Stokes;
  template <class T>
  using Source = PointForce<T, stresslets>;
  template <class T>
  using Result = FlowOf<T>;

  static constexpr Quantity quantity = Quantity::flow;
  static constexpr int terms = 2;
  static constexpr bool suits_float = true, is_light = false, has_virial = false;

  template <class Distances, int packs, class P>
  KOKKOS_FORCEINLINE_FUNCTION static void prepare(const Stokes& /*formula*/,
                                                  const Distances (&distances)[packs],
                                                  P (*found)[terms]) {
    find_slopes(Coulomb{}, distances, found);
  }

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION static void add(const Stokes& /*formula*/, const P* found,
                                              const P (&e)[3], const Source<P>& source,
                                              Result<P>& sums) {
    const P& inverse = found[0];
    const P& inverse_cubed = found[1];
    P along = source.force[0] * e[0] + source.force[1] * e[1] + source.force[2] * e[2];
    if constexpr (stresslets) {
      const SymmetricOf<P>& s = source.stresslet;
      P twice_along = 0.0;
      SHIFTLESS_UNROLL
      for (int a = 0; a < 3; ++a)
        twice_along += e[a] * (s(a, a) * e[a] + 2 * s(a, (a + 1) % 3) * e[(a + 1) % 3]);
      along = along - 3 * inverse * inverse * twice_along;
      sums.pressure += -2 * inverse_cubed * (s(0, 0) + s(1, 1) + s(2, 2));
    }
    const P pull = along * inverse_cubed;
    sums.pressure += -2 * pull;
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a) sums.velocity[a] += source.force[a] * inverse + pull * e[a];
  }
};

template <>
struct Definition<Stokes> : CoulombFromAfar<Stokes> {
  static constexpr Listing listing{6, "stokes"};
  template <bool dipoles, bool>
  using Rule = StokesRule<dipoles>;

  static void describe(const Stokes& /*kernel*/, KernelTraits& traits) {
    traits.self_similar = true;
    // Against four far fields, its pairs are cheap.
    traits.relative_cost = 0.5;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<Stokes> rescale(const Stokes& kernel, double length) {
    return {kernel, per_eight_pi / length, true};
  }
};

}  // namespace detail
}  // namespace shiftless
