#pragma once

#include "shiftless/detail/kernels/definition.hpp"

namespace shiftless {

/// -ln r, in the plane
struct Log2D {
  static constexpr int dimension = 2;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return -0.5 * math::log(r2);
  }
};

namespace detail {

struct ShiftedLog {
  static constexpr int dimension = 2;
  double shift;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return Log2D{}.radial(r2) + shift;
  }
};

template <>
struct Definition<Log2D> : BuiltIn<Log2D> {
  static constexpr Listing listing{1, "log"};

  static void describe(const Log2D& /*kernel*/, KernelTraits& traits) {
    traits.periodic = KernelTraits::Periodic::logarithm;
    traits.self_similar = true;
    traits.relative_cost = 2;
  }

  KOKKOS_INLINE_FUNCTION static Rescaled<ShiftedLog> rescale(const Log2D& /*kernel*/,
                                                             double length) {
    return {{-std::log(length)}, 1, true};
  }

  /// It is zero amid the far partners, since a large constant would drown the gradient in
  /// round-off.
  static FarShape<ShiftedLog> shape(const Log2D& /*kernel*/, double length, ComplexPart /*part*/) {
    constexpr double sides = 3;
    return {{std::log(sides)}, {1, -std::log(sides * length)}};
  }
};

}  // namespace detail
}  // namespace shiftless
