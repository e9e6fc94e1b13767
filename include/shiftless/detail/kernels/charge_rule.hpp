// The rule for one pair of a real kernel.
//
// Every walk over pairs takes a rule, which does a pair in two steps:
//   prepare(formula, distances, terms) finds what depends on the distance alone, for a few packs;
//   add(formula, terms, e, source, result) adds the field of a source that is `e` from the target.
// Terms of zero add nothing. The formula is the kernel's, rescaled.
#pragma once

#include <Kokkos_Array.hpp>

#include "shiftless/detail/kernels/dual.hpp"
#include "shiftless/detail/quantities/parts.hpp"
#include "shiftless/detail/quantities/quantity.hpp"
#include "shiftless/detail/support/strict_math.hpp"

namespace shiftless::detail {

template <class Kernel>
struct Definition;

template <class Kernel, class = void>
inline constexpr bool is_radial = false;
template <class Kernel>
inline constexpr bool is_radial<Kernel, std::void_t<decltype(std::declval<Kernel>().radial(1.0))>> =
    true;

/// Of a pack of pairs. Only a pair that is done by itself may be at distance zero.
template <class P, bool may_be_zero = false>
struct Distance {
  P squared, softening;
};

/// A rule's pair by itself.
template <class Rule, class Formula, class P>
KOKKOS_FORCEINLINE_FUNCTION auto field_of(const Formula& formula, const P* terms, const P (&e)[3],
                                          const typename Rule::template Source<P>& source) {
  typename Rule::template Result<P> field;
  // A compiler may drop an addition to this zero, but not to the other.
  SHIFTLESS_UNROLL
  for (int i = 0; i < field.size; ++i) field[i] = -0.0;
  Rule::add(formula, terms, e, source, field);
  return field;
}

/// A kernel's value at `d`, the target minus the source.
template <class Formula, class T>
KOKKOS_FORCEINLINE_FUNCTION T value_at(const Formula& formula,
                                       const Kokkos::Array<T, Formula::dimension>& d) {
  if constexpr (is_radial<Formula>) {
    T r2 = d[0] * d[0];
    for (int axis = 1; axis < Formula::dimension; ++axis) r2 += d[axis] * d[axis];
    return formula.radial(r2);
  } else {
    return formula(d);
  }
}

template <int count, class Formula, class T>
KOKKOS_FORCEINLINE_FUNCTION void differentiate(const Formula& formula, const T& r2, T* slopes) {
  if constexpr (count == 1) {
    slopes[0] = formula.radial(r2);
  } else {
    Dual<T, 1> lower[count - 1];
    differentiate<count - 1>(formula, Dual<T, 1>::make(r2, [](int) { return T(-2.0); }), lower);
    SHIFTLESS_UNROLL
    for (int i = 0; i < count - 1; ++i) slopes[i] = lower[i].value;
    slopes[count - 1] = lower[count - 2].slope[0];
  }
}

/// A radial formula's slopes: its value, and then minus twice the derivative by r^2 of the one
/// before. A formula that knows a shorter way overloads this.
template <class Formula, class P, bool may_be_zero, int packs, int count>
KOKKOS_FORCEINLINE_FUNCTION void find_slopes(const Formula& formula,
                                             const Distance<P, may_be_zero> (&distances)[packs],
                                             P (*slopes)[count]) {
  SHIFTLESS_UNROLL
  for (int i = 0; i < packs; ++i) differentiate<count>(formula, distances[i].squared, slopes[i]);
}

/// With the source's dipole p, slope i enters as charge * slope[i] - (p . e) * slope[i + 1].
template <int dimension, class T, bool dipoles, class Result>
KOKKOS_FORCEINLINE_FUNCTION void add_radial_field(const T* slopes, const T (&e)[3],
                                                  const PointCharge<T, dipoles>& source,
                                                  Result& sums) {
  const auto& p = source.dipole;
  const auto weighted = [&](int i) SHIFTLESS_INLINED {
    if constexpr (dipoles) {
      const T along = p[0] * e[0] + p[1] * e[1];
      return source.charge * slopes[i] -
             (dimension == 2 ? along : along + p[2] * e[2]) * slopes[i + 1];
    } else {
      return source.charge * slopes[i];
    }
  };
  sums.potential += weighted(0);
  const T pull = weighted(1);
  SHIFTLESS_UNROLL
  for (int a = 0; a < dimension; ++a) {
    sums.gradient[a] += pull * e[a];
    if constexpr (dipoles) sums.gradient[a] += slopes[1] * p[a];
  }
  if constexpr (std::is_same_v<Result, FieldAndHessian<T>>) {
    // In this order, the ten sums and the terms in use fit sixteen registers.
    T(&parts)[6] = sums.hessian.parts;
    const T bend = weighted(2);
    SHIFTLESS_UNROLL
    for (int a = 0; a < dimension; ++a) parts[a] = parts[a] - pull;
    SHIFTLESS_UNROLL
    for (int a = 0; a < dimension; ++a) {
      const int b = (a + 1) % 3;
      const T bent = bend * e[a];
      parts[a] += bent * e[a];
      parts[6 - a - b] += bent * e[b];
      if constexpr (dipoles) {
        const T turned = slopes[2] * p[a];
        parts[a] += 2 * turned * e[a];
        parts[6 - a - b] += turned * e[b] + slopes[2] * p[b] * e[a];
      }
    }
  }
}

/// For a formula that is not radial, by automatic differentiation.
template <class Formula, class T, bool dipoles>
KOKKOS_FORCEINLINE_FUNCTION void add_any_field(const Formula& formula, const T (&e)[3],
                                               const PointCharge<T, dipoles>& source,
                                               FieldOf<T>& sums) {
  constexpr int dimension = Formula::dimension;
  using WithGradient = Dual<T, dimension>;
  const auto add = [&](const T& factor, const WithGradient& f) SHIFTLESS_INLINED {
    sums.potential += factor * f.value;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis) sums.gradient[axis] += factor * f.slope[axis];
  };
  Kokkos::Array<std::conditional_t<dipoles, Dual<WithGradient, 1>, WithGradient>, dimension> d;
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < dimension; ++axis) {
    const auto x = WithGradient::make(-e[axis], [=](int i) { return T(i == axis ? 1.0 : 0.0); });
    if constexpr (dipoles) {
      d[axis].value = x;
      d[axis].slope[0] = 0.0;
      d[axis].slope[0].value = -source.dipole[axis];
    } else {
      d[axis] = x;
    }
  }
  const auto f = formula(d);
  if constexpr (dipoles) {
    add(source.charge, f.value);
    add(1.0, f.slope[0]);
  } else {
    add(source.charge, f);
  }
}

template <class Formula, class T, bool dipoles>
KOKKOS_FORCEINLINE_FUNCTION void add_any_field(const Formula& formula, const T (&e)[3],
                                               const PointCharge<T, dipoles>& source,
                                               FieldAndHessian<T>& sums) {
  using Moving = Dual<T, Formula::dimension>;
  const auto moving = [](const T& value, int against = -1) {
    return Moving::make(value, [=](int axis) { return T(axis == against ? -1.0 : 0.0); });
  };
  const auto& p = source.dipole;
  const Moving between[3] = {moving(e[0], 0), moving(e[1], 1), moving(e[2], 2)};
  const PointCharge<Moving, dipoles> fixed{moving(source.charge),
                                           {moving(p[0]), moving(p[1]), moving(p[2])}};
  FieldOf<Moving> field;
  add_any_field(formula, between, fixed, field);
  sums.potential += field.potential.value;
  SHIFTLESS_UNROLL
  for (int a = 0; a < Formula::dimension; ++a) {
    const int b = (a + 1) % 3;
    sums.gradient[a] += field.gradient[a].value;
    sums.hessian.parts[a] += field.gradient[a].slope[a];
    sums.hessian.parts[6 - a - b] += field.gradient[b].slope[a];
  }
}

template <class KernelType, bool dipoles, bool hessian>
struct ChargeRule {
  using Kernel = KernelType;
  template <class T>
  using Source = PointCharge<T, dipoles>;
  template <class T>
  using Result = std::conditional_t<hessian, FieldAndHessian<T>, FieldOf<T>>;

  static constexpr Quantity quantity = Quantity::real;
  /// Without a radial form, the one term says whether the pair counts.
  static constexpr int terms = Definition<Kernel>::radial ? 2 + int{dipoles} + int{hessian} : 1;
  /// Higher derivatives would lose too many of float's digits.
  static constexpr bool suits_float = !(dipoles && (hessian || Definition<Kernel>::softened)) &&
                                      (!hessian || Definition<Kernel>::built_in);
  /// Whether a batch of its packs fits the registers.
  static constexpr bool is_light = !hessian && !Definition<Kernel>::softened;
  /// The force on a dipole needs the Hessian.
  static constexpr bool has_virial = hessian || !dipoles;

  template <class Formula, class Distances, int packs, class P>
  KOKKOS_FORCEINLINE_FUNCTION static void prepare(
      [[maybe_unused]] const Formula& formula, [[maybe_unused]] const Distances (&distances)[packs],
      P (*found)[terms]) {
    if constexpr (Definition<Kernel>::radial) {
      find_slopes(formula, distances, found);
    } else {
      SHIFTLESS_UNROLL
      for (int i = 0; i < packs; ++i) found[i][0] = 1.0;
    }
  }

  template <class Formula, class P>
  KOKKOS_FORCEINLINE_FUNCTION static void add([[maybe_unused]] const Formula& formula,
                                              const P* found, const P (&e)[3],
                                              const Source<P>& source, Result<P>& sums) {
    if constexpr (Definition<Kernel>::radial) {
      add_radial_field<Kernel::dimension>(found, e, source, sums);
    } else {
      const P& counts = found[0];
      const auto& p = source.dipole;
      const P apart[3] = {e[0] - (counts - 1), e[1], e[2]};
      add_any_field(
          formula, apart,
          Source<P>{counts * source.charge, {counts * p[0], counts * p[1], counts * p[2]}}, sums);
    }
  }
};

}  // namespace shiftless::detail
