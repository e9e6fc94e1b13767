// Kernels in units of a box's side, which keeps every number in range whatever the lengths.
#pragma once

#include <Kokkos_Array.hpp>

#include <cmath>
#include <type_traits>

#include "shiftless/kernels.hpp"

namespace shiftless::detail {

template <class Kernel, class = void>
inline constexpr bool is_radial = false;
template <class Kernel>
inline constexpr bool is_radial<Kernel, std::void_t<decltype(std::declval<Kernel>().radial(1.0))>> =
    true;

template <class Kernel, class = void>
inline constexpr bool is_homogeneous = false;
template <class Kernel>
inline constexpr bool is_homogeneous<Kernel, std::void_t<decltype(Kernel::degree)>> = true;

template <class Kernel, class = void>
inline constexpr bool is_mirror_symmetric = is_radial<Kernel>;
template <class Kernel>
inline constexpr bool is_mirror_symmetric<Kernel, std::void_t<decltype(Kernel::mirror_symmetric)>> =
    Kernel::mirror_symmetric;

/// K(length d) = factor * formula(d)
template <class Formula>
struct Rescaled {
  Formula formula;
  double factor;
  /// False if the formula may leave the range of float for d near 1.
  bool fits_float;
};

template <class Kernel>
struct StretchedRadial {
  static constexpr int dimension = Kernel::dimension;
  Kernel kernel;
  double length;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return kernel.radial(r2 * (length * length));
  }
};

template <class Kernel>
struct Stretched {
  static constexpr int dimension = Kernel::dimension;
  Kernel kernel;
  double length;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T operator()(Kokkos::Array<T, dimension> d) const {
    for (int axis = 0; axis < dimension; ++axis) d[axis] = d[axis] * length;
    return kernel(d);
  }
};

template <class Kernel>
KOKKOS_INLINE_FUNCTION auto rescale(const Kernel& kernel, double length) {
  if constexpr (is_homogeneous<Kernel>) {
    constexpr double degree = Kernel::degree;
    return Rescaled<Kernel>{kernel, degree == -1 ? 1 / length : std::pow(length, degree),
                            degree >= -4 && degree <= 4};
  } else if constexpr (is_radial<Kernel>) {
    return Rescaled<StretchedRadial<Kernel>>{{kernel, length}, 1, false};
  } else {
    return Rescaled<Stretched<Kernel>>{{kernel, length}, 1, false};
  }
}

struct ShiftedLog {
  static constexpr int dimension = 2;
  double shift;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return Log2D{}.radial(r2) + shift;
  }
};

KOKKOS_INLINE_FUNCTION Rescaled<ShiftedLog> rescale(const Log2D& /*kernel*/, double length) {
  return {{-std::log(length)}, 1, true};
}

KOKKOS_INLINE_FUNCTION Rescaled<Yukawa> rescale(const Yukawa& kernel, double length) {
  // Steeper decay would magnify float's rounding of the distance.
  return {{kernel.kappa * length}, 1 / length, kernel.kappa * length < 8};
}

/// 1 / sqrt(a r^2 + b), where the greater of a and b is one.
struct WeightedSoftened {
  static constexpr int dimension = 3;
  double a, b;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(a * r2 + b);
  }
};

KOKKOS_INLINE_FUNCTION Rescaled<WeightedSoftened> rescale(const Softened& kernel, double length) {
  const double factor = 1 / (kernel.epsilon > length ? kernel.epsilon : length);
  const double a = length * factor;
  const double b = kernel.epsilon * factor;
  return {{a * a, b * b}, factor, a > 1e-6};
}

}  // namespace shiftless::detail
