// One target's results from a tile: into the tile's units, past its sources, and back.
#pragma once

#include <cfloat>

#include "shiftless/detail/pairs/range_sum.hpp"
#include "shiftless/detail/pairs/reactions.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// In units of a side. Rounding moves a point by about epsilon of them. An exact sum only scales by
/// a power of two, and has just to keep high powers of the distance in range.
template <class Real>
double close_distance(const PairPrecision& precision) {
  if (precision.accuracy == 0) return 1e-20;
  constexpr bool in_double = std::is_same_v<Real, double>;
  const double rounding = (in_double ? DBL_EPSILON : FLT_EPSILON) / precision.accuracy;
  // The error of a force grows as the inverse cube of the distance. The factor is empirical;
  // `unit_tests [exclusions]` has the short bonds that it must serve.
  const double if_excluded = precision.has_exclusions ? std::cbrt(rounding / 15) : 0;
  return greater(greater(in_double ? 0 : double{PairPrecision::closest_in_float}, rounding),
                 if_excluded);
}

/// The same with all pairs that may be in one place, or left out.
template <class Real>
double close_distance_of(const PairJob& job, double side) {
  return greater(close_distance<Real>(job.precision), 2 * job.points.coincidence.distance / side) +
         job.points.left_out.distance / side;
}

/// Of those, the pairs that are too close for the tile's arithmetic as well.
template <class Real>
double tight_distance_of(PairJob job) {
  if (!job.precision.has_exclusions) job.precision.accuracy = 1;
  return close_distance_of<Real>(job, job.length);
}

/// The pairs that are too close for a tile's rounded coordinates go by the `Exact` rule.
template <class Exec, class Real, class Rule, unsigned walk, class Exact = Rule>
class PairSums {
  using Kernel = typename Rule::Kernel;

 public:
  using SourceTile = Tile<Exec, Real, Rule, walk>;
  static constexpr bool has_range = Definition<Kernel>::has_range;

  PairSums(const Kernel& kernel, const PairJob& job)
      : kernel_(kernel),
        rescaled_(Definition<Kernel>::rescale(kernel, job.length)),
        inverse_length_(1 / job.length),
        per_unit_(1 / job.units[0]),
        close_squared_(square(close_distance_of<Real>(job, job.length))),
        tight_squared_(square(tight_distance_of<Real>(job))) {}

  KOKKOS_FORCEINLINE_FUNCTION double range_squared() const {
    return rescaled_.formula.range_squared;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_in_range(const PairJob& job, const Box& box, int index,
                                               const TileBounds& sources) const {
    const auto [x, y, z] = place_in(box, {}, job.points.targets, index).along;
    return sources.reach<Scalar>({x, y, z}, range_squared()) != 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION void run_target(const PairJob& job, const Box& box,
                                              const TileOrigin& origin, int index,
                                              const SourceTile& tile,
                                              const Reactions<SourceTile::mutual>& reactions,
                                              const Fields& fields) const {
    const Softening& lengths = job.points.softening;
    const double softening = SourceTile::softened ? lengths.of_targets[index] : 0;
    const int itself = job.points.source_of(index);
    TileTarget<SourceTile> target{
        place_in(box, origin, job.points.targets, index), softening * inverse_length_,
        strengths_of(job, job.points.original_of(index)), job.sources.vectors};
    [[maybe_unused]] OfOnePair of_close;
    const auto on_close = [&](int place) {
      const int source = tile.source(place);
      if (source == itself) return;
      const double of_pair =
          SourceTile::softened ? greater(softening, lengths.of_sources[source]) : 0;
      if constexpr (has_close_pairs) {
        if (add_close_pair(job, {index, source, place, of_pair}, tile, of_close)) return;
      }
      add_exact_pair<Exact>(kernel_, job, index, source, of_pair, 1, fields);
      if constexpr (SourceTile::mutual) {
        if (const int other = reactions.target_at(place); other >= 0)
          add_exact_pair<Exact>(kernel_, job, other, itself, of_pair, 1, fields);
      }
    };
    const double close = greater(tight_squared_, close_squared_ * square(origin.width));
    if constexpr (SourceTile::in_records) {
      RangeSum<SourceTile, Rule>(tile, rescaled_.formula, target).run(close, on_close);
    } else {
      TileSum<SourceTile, Rule>(tile, rescaled_.formula, target).run(close, on_close);
    }

    SHIFTLESS_UNROLL
    for (int vector = 0; vector < SourceTile::vectors; ++vector) {
      if (vector > 0 && vector >= job.sources.vectors) continue;
      const double factor = factor_of(job, vector);
      for_each_total<SourceTile::results>(
          target.sums[vector], [&](int i, double total) SHIFTLESS_INLINED {
            if constexpr (has_close_pairs) total += of_close[i][0];
            fields.number(index, vector, i) +=
                in_callers_units<typename SourceTile::Result>(total, i, factor, inverse_length_);
          });
    }
    if constexpr (SourceTile::with_virial) {
      for_each_total<6>(target.virial.parts, [&](int i, double total) SHIFTLESS_INLINED {
        fields.virial(index).parts[i] += opaque(total * factor_of(job, 0)) * job.units[0];
      });
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void deliver(const PairJob& job, const SourceTile& tile,
                                           const Reactions<true>& reactions,
                                           const Fields& fields) const {
    reactions.deliver(tile, factor_of(job, 0), inverse_length_, fields);
  }

 private:
  using P = typename SourceTile::P;
  using Source = typename SourceTile::Source;

  using Scalar = Pack<double, 1>;
  using OfOnePair = typename Rule::template Result<Scalar>;
  /// On a surface, each target has several pairs that float's coordinates are too coarse for.
  static constexpr bool has_close_pairs = SourceTile::mutual && std::is_same_v<Real, float>;

  struct ClosePair {
    int target, source, place;
    double softening;
  };

  /// In double, but in the tile's units and for both points at once. False if they are tight.
  KOKKOS_FORCEINLINE_FUNCTION bool add_close_pair(const PairJob& job, const ClosePair& pair,
                                                  const SourceTile& tile, OfOnePair& sums) const {
    using One = typename Rule::template Source<Scalar>;
    Scalar e[3]{0, 0, 0};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < SourceTile::dimension; ++axis)
      e[axis] = opaque(job.points.sources.axis[axis][pair.source] -
                       job.points.targets.axis[axis][pair.target]) *
                inverse_length_;
    const Distance<Scalar> distance[1]{
        {square(e[0]) + square(e[1]) + square(e[2]), pair.softening * inverse_length_}};
    if (distance[0].squared[0] < tight_squared_) return false;
    Scalar terms[1][Rule::terms];
    Rule::prepare(rescaled_.formula, distance, terms);
    Rule::add(rescaled_.formula, terms[0], e, strengths_of<One, Scalar>(job, pair.source), sums);
    if (pair.place >= tile.reacting()) return true;
    OfOnePair reaction;
    const Scalar back[3]{-e[0], -e[1], -e[2]};
    Rule::add(rescaled_.formula, terms[0], back,
              strengths_of<One, Scalar>(job, job.points.original_of(pair.target)), reaction);
    SHIFTLESS_UNROLL
    for (int k = 0; k < SourceTile::results; ++k)
      tile.reaction(k)[pair.place] += static_cast<Real>(reaction[k][0]);
    return true;
  }

  KOKKOS_FORCEINLINE_FUNCTION double factor_of(const PairJob& job, int vector) const {
    return opaque(job.units[vector] * rescaled_.factor);
  }

  KOKKOS_FORCEINLINE_FUNCTION Place place_in(const Box& box, const TileOrigin& origin,
                                             const Points& points, int index) const {
    Place at;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < SourceTile::dimension; ++axis)
      at.along[axis] = opaque(box.center[axis].to(points.axis[axis][index]) * inverse_length_) -
                       origin.place.along[axis];
    return at;
  }

  template <class Strengths = Source, class Number = P>
  KOKKOS_FORCEINLINE_FUNCTION Strengths strengths_of(const PairJob& job, int source) const {
    if constexpr (!SourceTile::mutual && !SourceTile::with_virial) return {};
    const auto number = job.sources.numbers_of(source);
    return Strengths::read([&](int i) SHIFTLESS_INLINED -> Number {
      return opaque(number(i) * per_unit_) * (i < Source::monopoles ? 1 : inverse_length_);
    });
  }

  /// Calls use(i, the sum of the lanes of packs[i]).
  template <int count, class Packs, class Use>
  KOKKOS_FORCEINLINE_FUNCTION static void for_each_total(Packs& packs, const Use& use) {
    SHIFTLESS_UNROLL
    for (int first = 0; first < count; first += 4) {
      const auto pack = [&](int i)
                            SHIFTLESS_INLINED { return packs[lesser(first + i, count - 1)]; };
      Real totals[4];
      P::sum_each(pack(0), pack(1), pack(2), pack(3), totals);
      SHIFTLESS_UNROLL
      for (int i = 0; i < 4; ++i) {
        if (first + i < count) use(first + i, totals[i]);
      }
    }
  }

  typename Exact::Kernel kernel_;
  RescaledOf<Kernel> rescaled_;
  double inverse_length_, per_unit_, close_squared_, tight_squared_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
