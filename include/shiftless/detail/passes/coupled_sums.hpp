// Pair sums whose sources have several strengths, or whose targets have several fields.
//
// A rule has the members of `OneVector`, and is rescaled like a kernel. Its formula adds one pair:
//   add(e, r2, strengths, softening, fields), where e is the source minus the target.
#pragma once

#include "shiftless/detail/passes/pair_teams.hpp"

namespace shiftless::detail {

/// What a rule reads of each source, and writes at each target.
template <Quantity quantity, bool with_dipoles, bool with_softening = false>
struct OneVector {
  static constexpr int strengths = strengths_in(quantity), fields = fields_in(quantity);
  static constexpr bool dipoles = with_dipoles, softened = with_softening;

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
  rescaled.formula.add(e, e[0] * e[0] + e[1] * e[1] + e[2] * e[2], strengths, softening * inverse,
                       fields);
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

template <class Exec, class Rule, class Real>
class CoupledSums {
  static constexpr int dimension = Rule::dimension;
  using P = PackOf<Exec, Real>;

 public:
  using SourceTile = Tile<Exec, Real, dimension, Sources::coupled, false, Rule>;

  static void launch(const Exec& exec, const Rule& rule, const PairJob& job) {
    PairTeams<Exec, CoupledSums>::launch(exec, CoupledSums(rule, job), job);
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_target(const PairJob& job, const Box& box, int target,
                                              const SourceTile& tile,
                                              const Reactions<false>& /*reactions*/,
                                              Span<Field> fields) const {
    const double softening = Rule::softened ? job.softening.of_targets[target] : 0;
    FieldOf<P> sums[Rule::fields];
    CloseSources<SourceTile::batch_size> left_out;
    add_tile(tile, place_in<dimension>(box, job, target, inverse_length_),
             softening * inverse_length_, sums, left_out);
    const double factor = opaque(job.strength[0] * rescaled_.factor);
    SHIFTLESS_UNROLL
    for (int i = 0; i < Rule::fields; ++i) {
      Real totals[4];
      const auto& [potential, slopes] = sums[i];
      P::sum_each(potential, slopes[0], slopes[1], slopes[2], totals);
      fields[i * job.targets.size() + target].add(in_units<Rule>(
          {totals[0], {totals[1], totals[2], totals[3]}}, i, factor, inverse_length_));
    }
    const int itself = job.source_of(target);
    left_out.for_each([&](int place) {
      const int source = tile.source(place);
      if (source == itself) return;
      const double of_source = Rule::softened ? job.softening.of_sources[source] : 0;
      add_exact_pair(rule_, job, target, source, greater(softening, of_source), 1, fields);
    });
  }

 private:
  CoupledSums(const Rule& rule, const PairJob& job)
      : rule_(rule),
        rescaled_(rescale(rule, job.length)),
        inverse_length_(1 / job.length),
        close_squared_(square(close_distance<Real>(job))) {}

  KOKKOS_FORCEINLINE_FUNCTION void add_tile(const SourceTile& tile, const Place& target,
                                            const P& softening, FieldOf<P> (&sums)[Rule::fields],
                                            CloseSources<SourceTile::batch_size>& left_out) const {
    const auto formula = rescaled_.formula;
    const P close = close_squared_;
    const P at[3] = {target.along[0], target.along[1], target.along[2]};
    std::uint64_t places = 0;
    for (int i = 0; i < tile.size(); i += P::width) {
      P e[3]{0, 0, 0};
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < dimension; ++axis) e[axis] = tile.position(axis, i) - at[axis];
      P r2 = e[0] * e[0] + e[1] * e[1] + e[2] * e[2];
      Strength<P> strengths[Rule::strengths];
      Rule::read([&](int row) SHIFTLESS_INLINED { return tile.strength(row, i); }, strengths);
      const int in_batch = i % SourceTile::batch_size;
      if (in_batch == 0) places = 0;
      if (const unsigned lanes = r2.below(close); __builtin_expect(lanes != 0, 0)) {
        left_out.note(i - in_batch, places |= std::uint64_t{lanes} << in_batch);
        Rule::read([&](int row)
                       SHIFTLESS_INLINED { return r2.if_below(close, 0, tile.strength(row, i)); },
                   strengths);
        e[0] = r2.if_below(close, 1, e[0]);
        r2 = r2.if_below(close, 1, r2);
      }
      const P of_source = Rule::softened ? tile.strength(Rule::rows - 1, i) : P(0);
      formula.add(e, r2, strengths, softening.if_below(of_source, of_source, softening), sums);
    }
  }

  Rule rule_;
  decltype(rescale(std::declval<Rule>(), 1.0)) rescaled_;
  double inverse_length_, close_squared_;
};

template <class Exec, class Rule>
void sum_coupled(const Exec& exec, const Rule& rule, const PairJob& job) {
  if constexpr (Rule::has_float) {
    if (job.may_use_float && rescale(rule, job.length).fits_float)
      return CoupledSums<Exec, Rule, float>::launch(exec, rule, job);
  }
  CoupledSums<Exec, Rule, double>::launch(exec, rule, job);
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
