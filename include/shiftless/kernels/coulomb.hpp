#pragma once

#include "shiftless/detail/kernels/definition.hpp"

namespace shiftless {

/// 1 / r
template <int Dimension>
struct InverseDistance {
  static constexpr int dimension = Dimension;
  static constexpr double degree = -1;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(r2);
  }
};
using Coulomb = InverseDistance<3>;
using Coulomb2D = InverseDistance<2>;

namespace detail {

/// In fewer products than the chain rule takes.
template <int dimension, class P, bool may_be_zero, int packs, int count>
KOKKOS_FORCEINLINE_FUNCTION void find_slopes(const InverseDistance<dimension>& /*formula*/,
                                             const Distance<P, may_be_zero> (&distances)[packs],
                                             P (*slopes)[count]) {
  SHIFTLESS_UNROLL
  for (int pack = 0; pack < packs; ++pack) {
    const P inverse = slopes[pack][0] = math::rsqrt(distances[pack].squared);
    SHIFTLESS_UNROLL
    for (int i = 1; i < count; ++i)
      slopes[pack][i] = (2 * i - 1) * (inverse * inverse) * slopes[pack][i - 1];
  }
}

/// With no step to refine the processor's estimates, each of which is at most 3.7e-4 off.
template <int dimension>
struct Estimated : InverseDistance<dimension> {};

template <int dimension, class P, int packs>
KOKKOS_FORCEINLINE_FUNCTION void find_slopes(const Estimated<dimension>& /*formula*/,
                                             const Distance<P> (&distances)[packs],
                                             P (*slopes)[2]) {
  SHIFTLESS_UNROLL
  for (int pack = 0; pack < packs; ++pack) {
    slopes[pack][0] = distances[pack].squared.estimated_rsqrt();
    slopes[pack][1] = slopes[pack][0] * distances[pack].squared.estimated_inverse();
  }
}

template <class Kernel>
struct CoulombDefinition : BuiltIn<Kernel> {
  static constexpr Listing listing{0, "coulomb"};
  using Rough = Estimated<Kernel::dimension>;

  static void describe(const Kernel& /*kernel*/, KernelTraits& traits) {
    traits.periodic = KernelTraits::Periodic::inverse_distance;
  }
};
template <>
struct Definition<Coulomb> : CoulombDefinition<Coulomb> {};
template <>
struct Definition<Coulomb2D> : CoulombDefinition<Coulomb2D> {};

/// For a kernel whose far field is made of sums of 1 / r.
template <class Kernel>
struct CoulombFromAfar : BuiltIn<Kernel> {
  static FarShape<Coulomb> shape(const Kernel& /*kernel*/, double length, ComplexPart /*part*/) {
    return {{}, {1 / length, 0}};
  }
};

}  // namespace detail
}  // namespace shiftless
