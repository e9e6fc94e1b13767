// Sums over pairs that are listed one by one, each with a weight, in double.
#pragma once

#include <cfloat>

#include "shiftless/detail/pairs/hessian_rule.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/norm.hpp"
#include "shiftless/detail/support/records.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// A record.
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

/// Each lane of a pack is a target, and goes through its pairs.
template <class Exec, class Kernel, bool dipoles>
struct SumListedPairs {
  using P = PackOf<Exec, double>;

  Kernel kernel;
  bool finite_at_zero;
  PairList list;

  KOKKOS_INLINE_FUNCTION void operator()(Index pack, ListedSums& all) const {
    const Index first = pack * P::width;
    const int lanes = static_cast<int>(lesser<Index>(list.starts.size() - 1 - first, P::width));
    int starts[P::width];
    int counts[P::width];
    int longest = 0;
    SHIFTLESS_UNROLL
    for (int lane = 0; lane < P::width; ++lane) {
      starts[lane] = list.starts[first + lesser(lane, lanes)];
      counts[lane] = list.starts[first + lesser(lane + 1, lanes)] - starts[lane];
      if (counts[lane] > counts[longest]) longest = lane;
    }
    const P count = P::generate([&](int lane) -> double { return counts[lane]; });
    const P charge =
        P::generate([&](int lane) { return charge_of(first + lesser(lane, lanes - 1)); });

    Sums sums;
    for (int step = 0; step < counts[longest]; ++step) {
      // A lane that has ended repeats the longest, and drops what it finds.
      int entries[P::width];
      SHIFTLESS_UNROLL
      for (int lane = 0; lane < P::width; ++lane)
        entries[lane] = step + (step < counts[lane] ? starts[lane] : starts[longest]);
      add_pairs(
          entries, charge, [&](const P& x) { return P(step).if_below(count, x, 0); }, sums);
    }

    Field unused;
    const auto& [potential, gradient] = sums.field;
    P field[4] = {potential, gradient[0], gradient[1], gradient[2]};
    write_records<false>(
        [&](int lane) { return &(lane < lanes ? list.fields[first + lane] : unused).potential; },
        field);
    SHIFTLESS_UNROLL
    for (int i = 0; i < 9; ++i) all.virial[i / 3][i % 3] += sums.virial[i / 3][i % 3].sum();
    all.potential_rounding.join(norm_of(sums.potential_rounding));
    all.gradient_rounding.join(norm_of(sums.gradient_rounding));
    for (int lane = 0; lane < lanes && list.hessian; ++lane) sum_hessian(first + lane, all);
  }

 private:
  struct Sums {
    FieldOf<P> field;
    P virial[3][3]{};
    P potential_rounding = 0, gradient_rounding = 0;
  };

  template <class Mask>
  KOKKOS_FORCEINLINE_FUNCTION void add_pairs(const int (&entries)[P::width], const P& charge,
                                             const Mask& mask, Sums& sums) const {
    P pair[4];
    read_records(
        [&](int lane) { return reinterpret_cast<const double*>(&list.pairs[entries[lane]]); },
        pair);
    const P e[3] = {pair[0], pair[1], pair[2]};
    const P weight = P::generate([&](int lane) { return list.weights[entries[lane]]; });
    FieldOf<P> field = field_of(entries, e);
    field.potential = mask(field.potential);
    for (P& x : field.gradient) x = mask(x);

    sums.field.add(field, weight);
    const P noise = DBL_EPSILON * pair[3] * weight.magnitude();
    sums.potential_rounding += noise * field.potential.magnitude();
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a) {
      sums.gradient_rounding += noise * field.gradient[a].magnitude();
      SHIFTLESS_UNROLL
      for (int b = 0; b < 3; ++b)
        sums.virial[a][b] += field.gradient[a] * e[b] * (weight * charge * 0.5);
    }
  }

  /// Pairs of like lengths share a unit, and with it their instructions.
  KOKKOS_FORCEINLINE_FUNCTION FieldOf<P> field_of(const int (&entries)[P::width],
                                                  const P (&e)[3]) const {
    if constexpr (P::width > 1) {
      const P size = e[0].magnitude() + e[1].magnitude() + e[2].magnitude();
      const double length = size.greatest();
      if (__builtin_expect(length > 1e-290 && size.below(1e-3 * length) == 0, 1))
        return in_units_of(length, entries, e);
    }
    Field fields[P::width];
    for (int lane = 0; lane < P::width; ++lane) fields[lane] = exact_field(entries[lane]);
    P four[4];
    read_records([&](int lane) { return &fields[lane].potential; }, four);
    return {four[0], {four[1], four[2], four[3]}};
  }

  KOKKOS_FORCEINLINE_FUNCTION FieldOf<P> in_units_of(double length, const int (&entries)[P::width],
                                                     const P (&e)[3]) const {
    const auto rescaled = rescale(kernel, length);
    const auto per_length = [inverse = 1 / length](const P& x) {
      return (x.in_register() * inverse).in_register();
    };
    const P unit[3] = {per_length(e[0]), per_length(e[1]), per_length(e[2])};
    Strength<P> source{
        P::generate([&](int lane) { return charge_of(list.sources[entries[lane]]); }), {}};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < (dipoles ? Kernel::dimension : 0); ++axis) {
      source.dipole[axis] = per_length(P::generate(
          [&](int lane) { return list.dipoles(list.sources[entries[lane]], list.vector, axis); }));
    }
    PairTerms<dipoles, decltype(rescaled.formula), P> terms;
    terms.prepare(rescaled.formula, square(unit[0]) + square(unit[1]) + square(unit[2]));
    FieldOf<P> field = terms.field(rescaled.formula, unit, source);
    field.potential = field.potential.in_register() * rescaled.factor;
    for (P& x : field.gradient) x = per_length(x.in_register() * rescaled.factor);
    return field;
  }

  SHIFTLESS_OUT_OF_LINE Field exact_field(int entry) const {
    const auto& e = list.pairs[entry].displacement;
    if (e[0] == 0 && e[1] == 0 && e[2] == 0 && !finite_at_zero) return {};
    return ExactPair<dipoles, Kernel>(kernel, e).field(strength_of(list.sources[entry]));
  }

  KOKKOS_FORCEINLINE_FUNCTION static Norm norm_of(const P& terms) {
    const double unit = terms.greatest();
    return {unit, unit > 0 ? square(terms / unit).sum() : 0};
  }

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

  KOKKOS_FORCEINLINE_FUNCTION double charge_of(Index point) const {
    return list.charges.present ? list.charges(point, list.vector, 0) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION Strength<double> strength_of(int source) const {
    Strength<double> strength{charge_of(source), {}};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < (dipoles ? Kernel::dimension : 0); ++axis)
      strength.dipole[axis] = list.dipoles(source, list.vector, axis);
    return strength;
  }
};

template <class Exec, class Kernel>
ListedSums sum_listed_pairs(const Exec& exec, const Kernel& kernel, bool finite_at_zero,
                            const PairList& list) {
  const auto packs = divide_up<Index>(list.starts.size() - 1, PackOf<Exec, double>::width);
  const auto run = [&](const auto& body) {
    return reduce<ListedSums>("shiftless::listed_pairs", exec, 0, packs, body);
  };
  return list.dipoles.present
             ? run(SumListedPairs<Exec, Kernel, true>{kernel, finite_at_zero, list})
             : run(SumListedPairs<Exec, Kernel, false>{kernel, finite_at_zero, list});
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
