#pragma once

#include "shiftless/detail/kernels/definition.hpp"

namespace shiftless {

/// 1 / sqrt(r^2 + epsilon^2)
struct Softened {
  static constexpr int dimension = 3;
  double epsilon;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(r2 + epsilon * epsilon);
  }
};

namespace detail {

/// 1 / sqrt(a r^2 + b), where the greater of a and b is one.
struct WeightedSoftened {
  static constexpr int dimension = 3;
  double a, b;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(a * r2 + b);
  }
};

/// Within the softening it leaves out the value at zero, which would drown the gradient, and is
/// divided by a.
struct SoftenedShape {
  WeightedSoftened whole;
  bool is_within;

  template <class P>
  [[nodiscard]] P radial(const P& r2) const {
    const P root = (whole.a * r2 + whole.b).sqrt();
    return is_within ? -r2 / (root * (1 + root)) : 1 / root;
  }
};

template <>
struct Definition<Softened> : BuiltIn<Softened> {
  static constexpr Listing listing{3, "softened", "epsilon", "EPS"};
  static constexpr bool samples_in_packs = true;

  static void describe(const Softened& kernel, KernelTraits& traits) {
    require_length("Softened::epsilon", kernel.epsilon);
    traits.softening = kernel.epsilon;
    traits.periodic = KernelTraits::Periodic::inverse_distance;
    traits.finite_at_zero = kernel.epsilon > 0;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<WeightedSoftened> rescale(const Softened& kernel,
                                                                   double length) {
    const double factor = 1 / (kernel.epsilon > length ? kernel.epsilon : length);
    const double a = length * factor;
    const double b = kernel.epsilon * factor;
    return {{a * a, b * b}, factor, a > 1e-6};
  }

  static FarShape<SoftenedShape> shape(const Softened& kernel, double length,
                                       ComplexPart /*part*/) {
    const auto [whole, factor, fits_float] = rescale(kernel, length);
    if (kernel.epsilon > length) return {{whole, true}, {whole.a * factor, factor}};
    return {{whole, false}, {factor, 0}};
  }
};

}  // namespace detail
}  // namespace shiftless
