// Sums over pairs that are listed one by one, each with a weight, in double.
#pragma once

#include <cfloat>

#include "shiftless/detail/passes/hessian_rule.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/norm.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

struct ListedPair {
  /// The source minus the target.
  double displacement[3];
  /// How far another sum of the same pair may differ, in units of double's epsilon.
  double rounding;
};

/// Target i is source i.
struct PairList {
  /// Target i has the pairs from starts[i] to starts[i + 1].
  Span<const int> starts, sources;
  Span<const double> weights;
  Span<const ListedPair> pairs;

  ArrayRef charges, dipoles;
  int vector = 0;
  /// Overwritten. With a Hessian there are three columns.
  Span<Field> fields;
  bool hessian = false;
};

struct ListedSums {
  /// Of charges: force along the row times displacement along the column.
  double virial[3][3]{};
  /// Over all targets: what is left of the pairs if they cancel against another sum.
  Norm potential_rounding, gradient_rounding, hessian_rounding;

  KOKKOS_INLINE_FUNCTION void join(const ListedSums& other) {
    for (int i = 0; i < 9; ++i) virial[i / 3][i % 3] += other.virial[i / 3][i % 3];
    potential_rounding.join(other.potential_rounding);
    gradient_rounding.join(other.gradient_rounding);
    hessian_rounding.join(other.hessian_rounding);
  }
};

inline namespace SHIFTLESS_ISA {

template <class Kernel, bool dipoles>
struct SumListedPairs {
  Kernel kernel;
  bool finite_at_zero;
  PairList list;

  KOKKOS_INLINE_FUNCTION void operator()(Index target, ListedSums& all) const {
    const double charge = list.charges.present ? list.charges(target, list.vector, 0) : 0;
    Field sum;
    double of_potential = 0;
    double of_gradient = 0;
    for (int i = list.starts[target]; i < list.starts[target + 1]; ++i) {
      const ListedPair& pair = list.pairs[i];
      const auto& e = pair.displacement;
      if (e[0] == 0 && e[1] == 0 && e[2] == 0 && !finite_at_zero) continue;
      const Field field = ExactPair<dipoles, Kernel>(kernel, e).field(strength_of(list.sources[i]));
      const double weight = list.weights[i];
      sum.add(field, weight);
      const double noise = DBL_EPSILON * pair.rounding * std::fabs(weight);
      of_potential += noise * std::fabs(field.potential);
      SHIFTLESS_UNROLL
      for (int a = 0; a < 3; ++a) {
        of_gradient += noise * std::fabs(field.gradient[a]);
        SHIFTLESS_UNROLL
        for (int b = 0; b < 3; ++b)
          all.virial[a][b] += field.gradient[a] * e[b] * (weight * charge / 2);
      }
    }
    list.fields[target] = sum;
    all.potential_rounding.add(of_potential);
    all.gradient_rounding.add(of_gradient);
    if (list.hessian) sum_hessian(target, all);
  }

 private:
  SHIFTLESS_OUT_OF_LINE void sum_hessian(Index target, ListedSums& all) const {
    Field sums[3];
    double rounding = 0;
    for (int i = list.starts[target]; i < list.starts[target + 1]; ++i) {
      const auto& e = list.pairs[i].displacement;
      if (e[0] == 0 && e[1] == 0 && e[2] == 0 && !finite_at_zero) continue;
      Field fields[3];
      hessian_of_pair<dipoles>(kernel, {{e[0], e[1], e[2]}}, strength_of(list.sources[i]), fields);
      for (int column = 1; column < 3; ++column) {
        sums[column].add(fields[column], list.weights[i]);
        for (const double x : fields[column].gradient)
          rounding += DBL_EPSILON * list.pairs[i].rounding * std::fabs(list.weights[i] * x);
      }
    }
    for (int column = 1; column < 3; ++column)
      list.fields[column * (list.starts.size() - 1) + target] = sums[column];
    all.hessian_rounding.add(rounding);
  }

  KOKKOS_FORCEINLINE_FUNCTION Strength<double> strength_of(int source) const {
    Strength<double> strength{list.charges.present ? list.charges(source, list.vector, 0) : 0, {}};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < (dipoles ? Kernel::dimension : 0); ++axis)
      strength.dipole[axis] = list.dipoles(source, list.vector, axis);
    return strength;
  }
};

template <class Exec, class Kernel>
ListedSums sum_listed_pairs(const Exec& exec, const Kernel& kernel, bool finite_at_zero,
                            const PairList& list) {
  const auto run = [&](const auto& body) {
    return reduce<ListedSums>("shiftless::listed_pairs", exec, 0, list.starts.size() - 1, body);
  };
  return list.dipoles.present ? run(SumListedPairs<Kernel, true>{kernel, finite_at_zero, list})
                              : run(SumListedPairs<Kernel, false>{kernel, finite_at_zero, list});
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
