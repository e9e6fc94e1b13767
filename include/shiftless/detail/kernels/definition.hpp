// What the library knows of a kernel. A built-in one overrides what it has to, in its own file.
#pragma once

#include <Kokkos_Array.hpp>

#include <cmath>
#include <type_traits>

#include "shiftless/detail/kernels/charge_rule.hpp"
#include "shiftless/detail/kernels/kernel_shape.hpp"
#include "shiftless/detail/kernels/listing.hpp"

namespace shiftless::detail {

template <class Kernel, class = void>
inline constexpr bool is_homogeneous = false;
template <class Kernel>
inline constexpr bool is_homogeneous<Kernel, std::void_t<decltype(Kernel::degree)>> = true;

template <class Kernel, class = void>
inline constexpr bool is_mirror_symmetric = is_radial<Kernel>;
template <class Kernel>
inline constexpr bool is_mirror_symmetric<Kernel, std::void_t<decltype(Kernel::mirror_symmetric)>> =
    Kernel::mirror_symmetric;

/// K(length d) = factor * formula(d). In units of a box, all numbers stay in range.
template <class Formula>
struct Rescaled {
  Formula formula;
  double factor;
  /// False if the formula may leave the range of float for d near 1.
  bool fits_float;
};

/// The same for the far field, which takes a constant apart.
template <class Formula>
struct FarShape {
  Formula formula;
  KernelScale scale;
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

/// All that follows from a formula alone, as a user gives it.
template <class Kernel>
struct FromFormula {
  static constexpr bool built_in = false, radial = is_radial<Kernel>;
  /// Whether each particle has a length, which a pair's `Distance` then carries.
  static constexpr bool softened = false;
  /// Whether it is zero from its `range` on, as the short-range part of a cell's kernel is.
  static constexpr bool has_range = false;
  /// Whether `shape` takes packs.
  static constexpr bool samples_in_packs = false;
  /// A cheaper kernel that is good for three digits, if there is one.
  using Rough = void;
  template <bool dipoles, bool hessian>
  using Rule = ChargeRule<Kernel, dipoles, hessian>;

  static void describe(const Kernel& kernel, KernelTraits& traits) {
    Kokkos::Array<double, Kernel::dimension> zero{};
    for (int axis = 0; axis < Kernel::dimension; ++axis) zero[axis] = opaque(0.0);
    traits.finite_at_zero = is_finite(value_at(kernel, zero));
    traits.relative_cost = 2;
  }

  KOKKOS_INLINE_FUNCTION static auto rescale(const Kernel& kernel, double length) {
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

  static auto shape(const Kernel& kernel, double length, ComplexPart /*part*/) {
    const auto rescaled = Definition<Kernel>::rescale(kernel, length);
    return FarShape<decltype(rescaled.formula)>{rescaled.formula, {rescaled.factor, 0}};
  }

  /// The unit in which a pair at distance zero is done.
  KOKKOS_INLINE_FUNCTION static double length_at_zero(const Kernel& /*kernel*/) { return 1; }
};

template <class Kernel>
struct Definition : FromFormula<Kernel> {};

/// It is compiled in the library, and has a `listing` for the command and the bindings.
template <class Kernel>
struct BuiltIn : FromFormula<Kernel> {
  static constexpr bool built_in = true, radial = true;
};

template <class Kernel>
using RescaledOf = decltype(Definition<Kernel>::rescale(std::declval<Kernel>(), 1.0));

/// Refuses a parameter that is negative or not finite.
void require_length(const char* name, double value);
void require_finite(const char* name, double value);

}  // namespace shiftless::detail
