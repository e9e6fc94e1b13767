#include "solver/local_sum.hpp"

#include "passes/accumulate.hpp"
#include "passes/evaluate_forms.hpp"
#include "passes/interact.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void LocalSum<Exec>::sum_near(const Sources& sources, const Fields& fields, bool has_exclusions,
                              Timings& seconds) const {
  const TimedRegion region(exec_, "shiftless::near_field", seconds.near);
  const PairPrecision precision = has_exclusions ? precision_.with_exclusions() : precision_;
  add_near_field(exec_, tree_, pair_kernel(), precision, sources,
                 fields);  // P2P
  if (short_range_) add_own_pairs(exec_, tree_.points(), pair_kernel(), sources, fields);
}

template <class Exec>
Span<const MomentSummary> LocalSum<Exec>::sum_far(const VectorSources& sources,
                                                  const Fields& fields, Timings& seconds,
                                                  bool imaginary_part) {
  auto& [operators, memory] = imaginary_part ? imaginary_ : real_;
  auto [expansions, scratch] = memory.lay_out(exec_, tree_, operators);
  Laps laps(exec_);

  laps.start("shiftless::aggregate", seconds.aggregate);
  aggregate(exec_, tree_, operators, sources, expansions);  // P2M, and M2M as a plain sum

  laps.start("shiftless::interact", seconds.interact);
  interact(exec_, tree_, operators, scratch, expansions);  // M2L

  laps.start("shiftless::accumulate", seconds.accumulate);
  accumulate(exec_, tree_, operators, expansions);  // L2L as a plain sum

  laps.start("shiftless::evaluate_far", seconds.evaluate_far);
  evaluate_forms(exec_, tree_, operators, expansions, fields);  // L2P
  return expansions.summaries;
}

template <class Exec>
void LocalSum<Exec>::sum_waves(const Ranks& ranks, const Sources& sources, const Fields& fields,
                               Timings& seconds) {
  if (!short_range_) return;
  const TimedRegion region(exec_, "shiftless::mesh", seconds.interact);
  with_mesh([&](auto& mesh) {
    for (int vector = 0; vector < sources.vectors; ++vector)
      mesh.add_field(exec_, ranks, sources.part(vector), tree_.targets().points(),
                     fields.part(vector));
  });
}

template <class Exec>
void LocalSum<Exec>::prepare(const Accuracy& accuracy) {
  if (!kernel_.traits().self_similar) return;
  const Root unit{{}, 1};
  const std::vector<Level> one_level{{{}, {}, 1}};
  const ErrorBudget budget = accuracy.of_operators(kernel_.traits());
  of_kernel_.for_tree(unit, one_level, budget, of_kernel_.order_for(unit, one_level, budget));
}

template <class Exec>
void LocalSum<Exec>::set_points(const RankPoints<Exec>& points, const Layout& layout,
                                SplitRule rule, Timings& seconds) {
  lattice_ = layout.points.lattice;
  range_ = layout.range;
  own_sources_ = points.own_sources;
  if (range_ > 0) rule.range = range_;
  rule.least_side = layout.points.softening.least;
  if (points.halo) rule.imports = points.halo->imports();
  const GivenSets given{{points.sources}, {points.targets}, points.targets_are_own_sources};
  if (layout.direct) {
    tree_.keep_unsorted(exec_, given);
  } else {
    tree_.build(exec_, given, layout.root, rule, seconds);
  }
}

template <class Exec>
int LocalSum<Exec>::order_for(const Accuracy& accuracy) {
  const auto part = short_range_at(accuracy);
  const auto order_of = [&](OperatorCache<Exec>& cache) {
    return cache.order_for(tree_.root(), tree_.levels(), accuracy.of_operators(kernel_.traits()));
  };
  return greater(order_of(part ? part->operators : of_kernel_),
                 of_imaginary_part_ ? order_of(*of_imaginary_part_) : 0);
}

template <class Exec>
void LocalSum<Exec>::set_accuracy(const Accuracy& accuracy, int order, double occupancy,
                                  std::optional<int> top) {
  const auto part = short_range_at(accuracy);
  const ErrorBudget budget = accuracy.of_operators(kernel_.traits());
  FarOperators<Exec> operators = (part ? part->operators : of_kernel_)
                                     .for_tree(tree_.root(), tree_.levels(), budget, order, top);
  if (of_imaginary_part_) {
    imaginary_.operators = of_imaginary_part_->for_tree(
        tree_.root(), tree_.levels(), budget, kernel_.traits().wavenumber == 0 ? 0 : order,
        operators.bands.top);
    imaginary_.memory.set_operators(exec_, tree_, imaginary_.operators);
  }
  const PairPrecision precision = accuracy.of_pairs(kernel_.traits());
  if (part) {
    const Split& split = part->kernel.split();
    mesh_is_in_float_ =
        precision.in_float && MeshShape::required(lattice_, split).fits_float(split, occupancy);
    with_mesh([&](auto& mesh) {
      mesh.set_sources(exec_, lattice_, split,
                       {tree_.sources().points(), tree_.sources().order(), own_sources_});
    });
  }
  real_.memory.set_operators(exec_, tree_, operators);
  real_.operators = std::move(operators);
  short_range_ = part;
  short_ranges_.end_round();
  precision_ = precision;
}

template <class Exec>
auto LocalSum<Exec>::short_range_at(const Accuracy& accuracy)
    -> std::shared_ptr<const ShortRangePart> {
  if (range_ == 0) return {};
  const Split split(kernel_.traits(), range_, accuracy.bandwidth());
  MeshShape::required(lattice_, split);
  return short_ranges_.find_or_make({range_, split.bandwidth}, [&] {
    return std::make_shared<ShortRangePart>(exec_, kernel_.traits(), split, options_);
  });
}

SHIFTLESS_COMPILE_CLASS(LocalSum)

}  // namespace shiftless::detail
