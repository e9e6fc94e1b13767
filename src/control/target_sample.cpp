#include "control/target_sample.hpp"

#include <numeric>

#include "geometry/pieces.hpp"
#include "support/mix_bits.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

/// What some targets of one leaf add to the sums.
struct TermsOfTargets {
  TargetErrors errors;
  Fields results;
  Outputs wanted;

  template <class P>
  KOKKOS_FORCEINLINE_FUNCTION TargetSums over(const TargetErrors::InLeaf& leaf,
                                              Range targets) const {
    const double count = targets.size();
    PerOutput result;
    for (int target = targets.begin; target < targets.end; ++target) {
      results.parts.for_each_number([&](int k, int output, double weight) SHIFTLESS_INLINED {
        result[output] += square(results.number(target, 0, k) * leaf.per_unit[output] * weight);
      });
    }
    const auto if_wanted = [&](PerOutput value, double factor) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < max_outputs; ++i) value[i] = wanted[i] ? value[i] * factor : 0;
      return value;
    };
    return {if_wanted(leaf.over<P>(targets), 1), if_wanted(leaf.decayed, count),
            if_wanted(leaf.near, count), if_wanted(result, 1), count};
  }

  KOKKOS_FORCEINLINE_FUNCTION TargetSums at(const TargetErrors::InLeaf& leaf, int target) const {
    return over<Pack<double, 1>>(leaf, {target, target + 1});
  }
};

template <class Exec>
struct WeighLeaves {
  TermsOfTargets terms;
  Span<TargetSums> of_pieces, of_leaves;

  KOKKOS_INLINE_FUNCTION void operator()(Index slot) const {
    const int leaf = Pieces::leaf_of(slot, terms.errors.boxes, Role::target);
    const Range all = leaf < 0 ? Range{} : terms.errors.boxes[leaf].targets;
    if (Pieces::is_crowded(all)) of_pieces[slot] = over(leaf, all.within(Pieces::points_of(slot)));
  }

  KOKKOS_INLINE_FUNCTION void operator()(Index index, TargetSums& all) const {
    const Box& box = terms.errors.boxes[index];
    const Range targets = box.is_leaf() ? box.targets : Range{};
    TargetSums sums;
    if (!of_pieces.empty() && Pieces::is_crowded(targets)) {
      Pieces::for_each_slot(targets, [&](int slot) { sums.join(of_pieces[slot]); });
    } else if (targets.size() > 0) {
      sums = over(static_cast<int>(index), targets);
    }
    of_leaves[index] = sums;
    all.join(sums);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION TargetSums over(int leaf, Range targets) const {
    return terms.over<PackOf<Exec, double>>(TargetErrors::InLeaf(terms.errors, leaf), targets);
  }
};

/// Where draw i falls along the weights of all ranks' targets.
struct Stretches {
  double length;

  KOKKOS_INLINE_FUNCTION double operator()(Index i) const {
    return (static_cast<double>(i) + static_cast<double>(mix_bits(i) % 1000 + 12) / 1024) * length;
  }
};

/// A team makes one draw.
template <class Exec>
struct DrawTargets {
  /// So many targets are weighed at once.
  static constexpr int together = Shape<Exec>::team_size;

  TermsOfTargets terms;
  const Weight* of_targets;
  const TargetSums* all;
  /// Of the ranks before this one, and of each box's predecessors here.
  double weight_elsewhere;
  Span<const double> weight_before;
  PointSets points;
  Index first_own;
  Span<int> places, source_of;
  Span<double> factors, coordinates;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const Index draw = first_own + team.league_rank();
    const Span<const Box> boxes = terms.errors.boxes;
    const Weight weight = *of_targets;
    const Stretches stretches{weight(*all) / static_cast<double>(source_of.size())};
    const double position = greater(stretches(draw) - weight_elsewhere, 0.0);
    int leaf = first_where(1, static_cast<int>(boxes.size()),
                           [&](int box) { return weight_before[box] > position; });
    // Rounding may carry a draw past the last target of a leaf.
    do {
      leaf = (leaf > 0 ? leaf : static_cast<int>(boxes.size())) - 1;
    } while (!boxes[leaf].is_leaf() || boxes[leaf].targets.size() == 0);

    const TargetErrors::InLeaf in_leaf(terms.errors, leaf);
    double* const weights = take_scratch<Exec, double>(team, together);
    const Range targets = boxes[leaf].targets;
    double left = position - weight_before[leaf];
    for (int target = targets.begin;; ++target) {
      const int place = (target - targets.begin) % together;
      if (place == 0) {
        barrier<Exec>(team);
        team_for<Exec>(team, lesser(targets.end - target, int{together}),
                       [&](int i) { weights[i] = weight(terms.at(in_leaf, target + i)); });
        barrier<Exec>(team);
      }
      const double own = weights[place];
      if (!(left >= own) || target + 1 == targets.end)
        return team_for<Exec>(team, 1, [&](int) { take(draw, target, stretches.length / own); });
      left -= own;
    }
  }

 private:
  /// It `stands_for` so many targets.
  KOKKOS_FORCEINLINE_FUNCTION void take(Index draw, int target, double stands_for) const {
    places[draw - first_own] = target;
    factors[draw - first_own] = std::sqrt(stands_for / all->count);
    source_of[draw] = points.source_of(target);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      coordinates[axis * source_of.size() + draw] = points.targets.axis[axis][target];
    const Span<const double> softening = points.softening.of_targets;
    coordinates[3 * source_of.size() + draw] = softening.empty() ? 0 : softening[target];
    const Span<const double> labels = points.left_out.of_targets;
    coordinates[4 * source_of.size() + draw] = labels.empty() ? 0 : labels[target];
  }
};

namespace {

template <class Exec>
void accumulate_weights(const Exec& exec, Span<const TargetSums> of_leaves, const TargetSums* all,
                        int sample_size, Weight* weight, Span<double> before) {
  for_each(
      "shiftless::sample::weight", exec, 0, 1,
      KOKKOS_LAMBDA(Index) { *weight = Weight(*all, sample_size); });
  start_scan<double>(
      "shiftless::sample::accumulate", exec, 0, of_leaves.size(),
      KOKKOS_LAMBDA(Index box, double& sum, bool final) {
        if (final) before[box] = sum;
        sum += (*weight)(of_leaves[box]);
      });
}

/// One rank's part of a sample.
struct OwnDraws {
  Range draws;
  /// Of the ranks before it.
  double weight_elsewhere = 0;
};

OwnDraws own_draws(const Ranks& ranks, const TargetSums& own, const TargetSums& all, int count) {
  const Weight weight(all, count);
  const std::vector<double> of_ranks = ranks.of_each(weight(own));
  const auto weight_below = [&](int rank) {
    return std::accumulate(of_ranks.begin(), of_ranks.begin() + rank, 0.0);
  };
  const Stretches stretches{weight_below(ranks.size()) / count};
  const auto first_draw_of = [&](int rank) {
    const double start = weight_below(rank);
    const int draw = lesser(static_cast<int>(start / stretches.length), count);
    return draw + int{draw < count && stretches(draw) < start};
  };
  return {{first_draw_of(ranks.rank()), first_draw_of(ranks.rank() + 1)},
          weight_below(ranks.rank())};
}

}  // namespace

template <class Exec>
void TargetSampler<Exec>::start_weighing(const TargetErrors& errors, const Fields& results,
                                         Outputs wanted) {
  errors_ = errors;
  results_ = results;
  wanted_ = wanted;
  const WeighLeaves<Exec> weigh{{errors, results, wanted},
                                of_pieces_.resize(exec_, errors.slots),
                                of_leaves_.resize(exec_, errors.boxes.size())};
  if constexpr (Shape<Exec>::gpu)
    for_each("shiftless::sample::pieces", exec_, 0, errors.slots, weigh);
  start_reduce("shiftless::sample::weigh", exec_, 0, errors.boxes.size(), weigh,
               all_.expect(exec_)[0]);
}

template <class Exec>
TargetSums TargetSampler<Exec>::finish_weighing() {
  TargetSums& all = all_.get()[0];
  own_ = all;
  return all = ranks_.joined(own_);
}

template <class Exec>
Sample TargetSampler<Exec>::draw(const PointSets& points, int size) {
  const bool is_alone = ranks_.size() == 1;
  const TargetSums* const all = all_.for_kernels().data();
  const int count = static_cast<int>(
      lesser<double>(is_alone ? static_cast<double>(results_.targets) : all->count, size));
  Weight* const weight = weight_.resize(exec_, 1).data();
  accumulate_weights<Exec>(exec_, of_leaves_.span(), all, count, weight,
                           weight_before_.resize(exec_, of_leaves_.size()));
  const auto [own, weight_elsewhere] =
      is_alone ? OwnDraws{{0, count}} : own_draws(ranks_, own_, *all, count);

  // Room for the largest sample spares a later call an allocation.
  const Span<int> places = places_.resize(exec_, most).part(0, own.size());
  const Span<double> factors = factors_.resize(exec_, most).part(0, own.size());
  const Span<int> source_of = source_of_.resize(exec_, most).part(0, count);
  // The last two are the softening and the label.
  const Span<double> coordinates = coordinates_.resize(exec_, 5 * most).part(0, 5 * count);
  if (own.size() < count) {
    fill(exec_, source_of, -1);
    fill(exec_, coordinates, 0.0);
  }
  for_each_team("shiftless::sample::draw", exec_, own.size(),
                scratch_bytes<double>(DrawTargets<Exec>::together),
                DrawTargets<Exec>{{errors_, results_, wanted_},
                                  weight,
                                  all,
                                  weight_elsewhere,
                                  weight_before_.span(),
                                  points,
                                  own.begin,
                                  places,
                                  source_of,
                                  factors,
                                  coordinates});
  sum_over_ranks(exec_, ranks_, coordinates);
  const Points targets{
      {coordinates.column(0, count), coordinates.column(1, count), coordinates.column(2, count)}};
  Softening softening = points.softening;
  softening.of_targets = coordinates.column(3, count);
  LeftOut left_out = points.left_out;
  left_out.of_targets = coordinates.column(4, count);
  return {{points.sources, targets, points.targets_are_sources, source_of, softening,
           points.coincidence, left_out},
          own,
          places,
          factors};
}

SHIFTLESS_COMPILE_CLASS(TargetSampler)

}  // namespace shiftless::detail
