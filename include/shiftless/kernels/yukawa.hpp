#pragma once

#include "shiftless/detail/kernels/definition.hpp"

namespace shiftless {

/// exp(-kappa r) / r
struct Yukawa {
  static constexpr int dimension = 3;
  double kappa;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    const T inverse = math::rsqrt(r2);
    return math::exp(-kappa * (r2 * inverse)) * inverse;
  }
};

namespace detail {

template <>
struct Definition<Yukawa> : BuiltIn<Yukawa> {
  static constexpr Listing listing{2, "yukawa", "kappa", "KAPPA"};

  static void describe(const Yukawa& kernel, KernelTraits& traits) {
    require_length("Yukawa::kappa", kernel.kappa);
    traits.periodic = KernelTraits::Periodic::inverse_distance;
    traits.screening = kernel.kappa;
    traits.relative_cost = 2;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<Yukawa> rescale(const Yukawa& kernel, double length) {
    // Steeper decay would magnify float's rounding of the distance.
    return {{kernel.kappa * length}, 1 / length, kernel.kappa * length < 8};
  }
};

}  // namespace detail
}  // namespace shiftless
