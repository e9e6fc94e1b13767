// One pair's potential with its first and second derivatives.
#pragma once

#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/pairs/coupled_sums.hpp"

namespace shiftless::detail {

/// From a radial kernel's value and slopes, as `RadialTerms` has them.
template <bool dipoles, int dimension, class T>
KOKKOS_FORCEINLINE_FUNCTION void add_radial_hessian(const T (&parts)[dipoles ? 4 : 3],
                                                    const T (&e)[3], const Strength<T>& source,
                                                    FieldOf<T> (&sums)[3]) {
  T potential = source.charge * parts[0];
  T pull = source.charge * parts[1];
  T bend = source.charge * parts[2];
  if constexpr (dipoles) {
    const T along = source.dipole[0] * e[0] + source.dipole[1] * e[1] + source.dipole[2] * e[2];
    potential = potential - along * parts[1];
    pull = pull - along * parts[2];
    bend = bend - along * parts[3];
  }
  sums[0].potential += potential;
  // In this order, the ten sums and the terms in use fit sixteen registers.
  SHIFTLESS_UNROLL
  for (int a = 0; a < dimension; ++a) {
    sums[0].gradient[a] += pull * e[a];
    sums[1].gradient[a] = sums[1].gradient[a] - pull;
  }
  SHIFTLESS_UNROLL
  for (int a = 0; a < dimension; ++a) {
    const int b = (a + 1) % 3;
    const T bent = bend * e[a];
    sums[1].gradient[a] += bent * e[a];
    sums[2].gradient[3 - a - b] += bent * e[b];
    if constexpr (dipoles) {
      const T turned = parts[2] * source.dipole[a];
      sums[0].gradient[a] += parts[1] * source.dipole[a];
      sums[1].gradient[a] += 2 * turned * e[a];
      sums[2].gradient[3 - a - b] += turned * e[b] + parts[2] * source.dipole[b] * e[a];
    }
  }
}

template <class Formula, bool dipoles>
struct HessianFormula {
  static constexpr int dimension = Formula::dimension;
  /// Without a radial form, the one term says whether the pair counts.
  static constexpr int count = !is_radial<Formula> ? 1 : dipoles ? 4 : 3;
  Formula formula;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void prepare([[maybe_unused]] const T& r2, const T& /*softening*/,
                                           T (&terms)[count]) const {
    if constexpr (is_radial<Formula>) {
      PairTerms<dipoles ? 2 : 1, Formula, T> radial;
      radial.prepare(formula, r2);
      SHIFTLESS_UNROLL
      for (int i = 0; i < count; ++i) terms[i] = radial.parts[i];
    } else {
      terms[0] = 1.0;
    }
  }

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void add(const T (&terms)[count], const T (&e)[3],
                                       const Strength<T> (&source)[1],
                                       FieldOf<T> (&sums)[3]) const {
    if constexpr (is_radial<Formula>) {
      add_radial_hessian<dipoles, dimension>(terms, e, source[0], sums);
    } else {
      const T& counts = terms[0];
      const auto& [charge, dipole] = source[0];
      add_by_derivatives<T>(
          {e[0] + (1 - counts), e[1], e[2]},
          {counts * charge, {counts * dipole[0], counts * dipole[1], counts * dipole[2]}}, sums);
    }
  }

 private:
  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION void add_by_derivatives(const T (&e)[3], const Strength<T>& source,
                                                      FieldOf<T> (&sums)[3]) const {
    using Moving = Dual<T, dimension>;
    const auto moving = [](const T& value, int against) {
      return Moving::make(value, [=](int axis) { return T(axis == against ? -1.0 : 0.0); });
    };
    const FieldOf<Moving> field = PairTerms<dipoles, Formula, Moving>().field(
        formula, {moving(e[0], 0), moving(e[1], 1), moving(e[2], 2)},
        {moving(source.charge, -1),
         {moving(source.dipole[0], -1), moving(source.dipole[1], -1),
          moving(source.dipole[2], -1)}});
    sums[0].potential += field.potential.value;
    SHIFTLESS_UNROLL
    for (int a = 0; a < dimension; ++a) {
      const int b = (a + 1) % 3;
      sums[0].gradient[a] += field.gradient[a].value;
      sums[1].gradient[a] += field.gradient[a].slope[a];
      sums[2].gradient[3 - a - b] += field.gradient[b].slope[a];
    }
  }
};

template <class Kernel, bool dipoles>
struct HessianRule : OneVector<Quantity::hessian, dipoles> {
  static constexpr int dimension = Kernel::dimension;
  /// Higher derivatives would lose too many of float's digits.
  static constexpr bool has_float = !dipoles && is_built_in<Kernel>;
  Kernel kernel;
};

template <class Kernel, bool dipoles>
KOKKOS_INLINE_FUNCTION auto rescale(const HessianRule<Kernel, dipoles>& rule, double length) {
  const auto rescaled = rescale(rule.kernel, length);
  using Formula = HessianFormula<decltype(rescaled.formula), dipoles>;
  return Rescaled<Formula>{{rescaled.formula}, rescaled.factor, rescaled.fits_float};
}

template <class Kernel, bool dipoles>
KOKKOS_INLINE_FUNCTION double length_at_zero(const HessianRule<Kernel, dipoles>& rule) {
  return length_at_zero(rule.kernel);
}

/// Of one source. It has no strength in the axes that the kernel lacks.
template <bool dipoles, class Kernel>
KOKKOS_INLINE_FUNCTION void hessian_of_pair(const Kernel& kernel, const Place& e,
                                            const Strength<double>& source, Field (&fields)[3]) {
  const auto read = [&](double length, Strength<double>(&strengths)[1]) {
    strengths[0] = source;
    for (double& x : strengths[0].dipole) x = opaque(x / length);
  };
  sum_one_pair(HessianRule<Kernel, dipoles>{{}, kernel}, e, 0, read, fields);
}

}  // namespace shiftless::detail
