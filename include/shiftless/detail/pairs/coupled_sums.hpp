// Pair sums whose sources have several strengths, or whose targets have several fields.
//
// A rule has the members of `OneVector`, and is rescaled like a kernel. Its formula does a pair in
// two steps:
//   prepare(r2, softening, terms) finds `count` terms that depend on the distance alone, and
//   add(terms, e, strengths, fields), where e is the source minus the target, adds the fields.
// Terms of zero add nothing.
#pragma once

#include "shiftless/detail/pairs/pair_teams.hpp"

namespace shiftless::detail {

/// What a rule reads of each source, and writes at each target.
template <Quantity quantity, bool with_dipoles, bool with_softening = false>
struct OneVector {
  static constexpr int strengths = strengths_in(quantity), fields = fields_in(quantity);
  static constexpr bool dipoles = with_dipoles, softened = with_softening;
  /// Whether it pays to use a pair for both of its points.
  static constexpr bool may_be_mutual = quantity == Quantity::plain && !dipoles;

  /// How often a result is divided by a length, beyond the kernel's value.
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int power(int field, bool of_gradient) {
    if (quantity == Quantity::flow) return of_gradient ? 0 : 1;
    return quantity == Quantity::hessian && field > 0 ? 2 : of_gradient ? 1 : 0;
  }

  // In a tile: the charges, then the dipoles, then the softening.
  static constexpr int rows = strengths * (dipoles ? 4 : 1) + int{softened};

  KOKKOS_FORCEINLINE_FUNCTION static TileRow row(const PairJob& job, int index, double length,
                                                 double unit) {
    const Index size = job.sources.size();
    if (index < strengths) return {job.strengths.charges.column(index, size), 1 / unit};
    if (softened && index == rows - 1) return {job.softening.of_sources, 1 / length};
    return {job.strengths.dipoles.column(index - strengths, size), opaque(1 / length) / unit};
  }

  template <class T, class Row>
  KOKKOS_FORCEINLINE_FUNCTION static void read(const Row& row, Strength<T> (&all)[strengths]) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < strengths; ++i) {
      all[i].charge = row(i);
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis)
        all[i].dipole[axis] = dipoles ? row(strengths + 3 * i + axis) : T(0.0);
    }
  }
};

inline namespace SHIFTLESS_ISA {

/// From a rule's own units to the caller's.
template <class Rule>
KOKKOS_FORCEINLINE_FUNCTION Field in_units(Field field, int index, double factor,
                                           double inverse_length) {
  const auto convert = [&](double& x, int power) {
    x = opaque(opaque(x) * factor);
    for (int i = 0; i < power; ++i) x = opaque(x * inverse_length);
  };
  convert(field.potential, Rule::power(index, false));
  for (double& x : field.gradient) convert(x, Rule::power(index, true));
  return field;
}

/// One pair at any distance, in double. At distance zero, a derivative that does not exist counts
/// as nothing. `read(length, strengths)` gives the source's, with the dipoles over that length.
template <class Rule, class Read>
KOKKOS_INLINE_FUNCTION void sum_one_pair(const Rule& rule, const Place& separation,
                                         double softening, const Read& read,
                                         Field (&fields)[Rule::fields]) {
  double length = 0;
  for (const double x : separation.along) length = greater(length, std::fabs(x));
  const bool coincident = length == 0;
  length = greater(length, softening);
  length = length == 0 ? length_at_zero(rule) : greater(length, 1e-300);
  const double inverse = 1 / length;
  double e[3];
  SHIFTLESS_UNROLL
  for (int axis = 0; axis < 3; ++axis) e[axis] = opaque(separation.along[axis] * inverse);
  Strength<double> strengths[Rule::strengths];
  read(length, strengths);
  const auto rescaled = rescale(rule, length);
  double terms[decltype(rescaled.formula)::count];
  rescaled.formula.prepare(e[0] * e[0] + e[1] * e[1] + e[2] * e[2], softening * inverse, terms);
  rescaled.formula.add(terms, e, strengths, fields);
  SHIFTLESS_UNROLL
  for (int i = 0; i < Rule::fields; ++i) {
    Field& field = fields[i] = in_units<Rule>(fields[i], i, rescaled.factor, inverse);
    if (coincident && !is_finite(field.potential)) field.potential = 0;
    for (double& x : field.gradient) x = coincident && !is_finite(x) ? 0 : x;
  }
}

template <class Rule>
SHIFTLESS_OUT_OF_LINE void add_exact_pair(const Rule& rule, const PairJob& job, int target,
                                          int source, double softening, double weight,
                                          Span<Field> fields) {
  const Place e = separation<Rule::dimension>(job, target, source);
  if (e.along[0] == 0 && e.along[1] == 0 && e.along[2] == 0 && !job.finite_at_zero &&
      softening == 0)
    return;
  const auto read = [&](double length, Strength<double>(&strengths)[Rule::strengths]) {
    Rule::read(
        [&](int index) {
          const TileRow row = Rule::row(job, index, length, 1);
          return opaque(row.values[source] * row.factor);
        },
        strengths);
  };
  Field sums[Rule::fields];
  sum_one_pair(rule, e, softening, read, sums);
  SHIFTLESS_UNROLL
  for (int i = 0; i < Rule::fields; ++i)
    fields[i * job.targets.size() + target].add(sums[i], weight);
}

template <class Exec, class Rule, class Real, bool mutual = false>
class CoupledSums {
  static constexpr int dimension = Rule::dimension;
  using P = PackOf<Exec, Real>;
  using Formula = decltype(rescale(std::declval<Rule>(), 1.0).formula);
  /// A CPU takes each step for this many packs. Shorter loops overlap more of their latencies.
  static constexpr int stretch = P::width > 1 ? 32 : 1;

 public:
  using SourceTile =
      Tile<Exec, Real, dimension, mutual ? Sources::mutual : Sources::charges, false, Rule>;

  static void launch(const Exec& exec, const Rule& rule, const PairJob& job) {
    PairTeams<Exec, CoupledSums>::launch(exec, CoupledSums(rule, job), job);
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_target(const PairJob& job, const Box& box, int target,
                                              const SourceTile& tile,
                                              [[maybe_unused]] const Reactions<mutual>& reactions,
                                              Span<Field> fields) const {
    const double softening = Rule::softened ? job.softening.of_targets[target] : 0;
    const int itself = job.source_of(target);
    FieldOf<P> sums[Rule::fields];
    CloseSources<SourceTile::batch_size> left_out;
    add_tile(tile, place_in<dimension>(box, job, target, inverse_length_),
             softening * inverse_length_,
             mutual ? job.strengths.charges[itself] / job.strength[0] : 0, sums, left_out);
    const double factor = opaque(job.strength[0] * rescaled_.factor);
    SHIFTLESS_UNROLL
    for (int i = 0; i < Rule::fields; ++i) {
      Real totals[4];
      const auto& [potential, slopes] = sums[i];
      P::sum_each(potential, slopes[0], slopes[1], slopes[2], totals);
      fields[i * job.targets.size() + target].add(in_units<Rule>(
          {totals[0], {totals[1], totals[2], totals[3]}}, i, factor, inverse_length_));
    }
    left_out.for_each([&](int place) {
      const int source = tile.source(place);
      if (source == itself) return;
      const double of_source = Rule::softened ? job.softening.of_sources[source] : 0;
      add_exact_pair(rule_, job, target, source, greater(softening, of_source), 1, fields);
      if constexpr (mutual) {
        if (const int other = reactions.target_at(place); other >= 0)
          add_exact_pair(rule_, job, other, itself, greater(softening, of_source), 1, fields);
      }
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void deliver(const PairJob& job, const SourceTile& tile,
                                           Reactions<mutual>& reactions, Span<Field> fields) const {
    reactions.template deliver<dimension>(tile, opaque(job.strength[0] * rescaled_.factor),
                                          inverse_length_, fields);
  }

 private:
  CoupledSums(const Rule& rule, const PairJob& job)
      : rule_(rule),
        rescaled_(rescale(rule, job.length)),
        inverse_length_(1 / job.length),
        close_squared_(square(close_distance<Real>(job))) {}

  KOKKOS_FORCEINLINE_FUNCTION void add_tile(const SourceTile& tile, const Place& target,
                                            const P& softening, [[maybe_unused]] const P& charge,
                                            FieldOf<P> (&sums)[Rule::fields],
                                            CloseSources<SourceTile::batch_size>& left_out) const {
    const auto formula = rescaled_.formula;
    const P close = close_squared_;
    const P at[3] = {target.along[0], target.along[1], target.along[2]};
    const auto separate = [&](int i, P(&e)[3]) SHIFTLESS_INLINED {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis)
        e[axis] = axis < dimension ? tile.position(axis, i) - at[axis] : P(0);
    };
    const int size = tile.size();
    for (int first = 0; first < size; first += stretch * P::width) {
      const int packs =
          stretch == 1 ? 1 : lesser(int{stretch}, divide_up(size - first, int{P::width}));
      P terms[stretch][Formula::count];
      for (int pack = 0; pack < packs; ++pack) {
        const int i = first + pack * P::width;
        P e[3];
        separate(i, e);
        const P r2 = e[0] * e[0] + e[1] * e[1] + e[2] * e[2];
        const P of_source = Rule::softened ? tile.strength(Rule::rows - 1, i) : P(0);
        const unsigned lanes = r2.below(close);
        P safe = r2;
        if (__builtin_expect(lanes != 0, 0)) safe = r2.if_below(close, 1, r2).in_register();
        formula.prepare(safe, softening.if_below(of_source, of_source, softening), terms[pack]);
        if (__builtin_expect(lanes != 0, 0)) {
          left_out.add(i, lanes);
          SHIFTLESS_UNROLL
          for (int k = 0; k < Formula::count; ++k)
            terms[pack][k] = r2.if_below(close, 0, terms[pack][k]);
        }
      }
      for (int pack = 0; pack < packs; ++pack) {
        const int i = first + pack * P::width;
        P e[3];
        separate(i, e);
        Strength<P> strengths[Rule::strengths];
        Rule::read([&](int row) SHIFTLESS_INLINED { return tile.strength(row, i); }, strengths);
        formula.add(terms[pack], e, strengths, sums);
        if constexpr (mutual) {
          FieldOf<P> reaction[1]{tile.reaction_at(i)};
          formula.add(terms[pack], e, {{charge, {}}}, reaction);
          tile.set_reaction(i, reaction[0]);
        }
      }
    }
  }

  Rule rule_;
  Rescaled<Formula> rescaled_;
  double inverse_length_, close_squared_;
};

template <class Real, class Exec, class Rule>
void sum_coupled_in(const Exec& exec, const Rule& rule, const PairJob& job) {
  if constexpr (Rule::may_be_mutual && !Shape<Exec>::gpu) {
    if (job.grandparents.size() > 0)
      return CoupledSums<Exec, Rule, Real, true>::launch(exec, rule, job);
  }
  CoupledSums<Exec, Rule, Real>::launch(exec, rule, job);
}

template <class Exec, class Rule>
void sum_coupled(const Exec& exec, const Rule& rule, const PairJob& job) {
  if constexpr (Rule::has_float) {
    if (job.may_use_float && rescale(rule, job.length).fits_float)
      return sum_coupled_in<float>(exec, rule, job);
  }
  sum_coupled_in<double>(exec, rule, job);
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
