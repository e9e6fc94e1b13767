#include "solver/local_sum.hpp"

#include "passes/accumulate.hpp"
#include "passes/evaluate_forms.hpp"
#include "passes/interact.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void LocalSum<Exec>::sum_near(const StrengthColumns& sources, const Fields& fields,
                              Timings& seconds) const {
  const TimedRegion region(exec_, "shiftless::near_field", seconds.near);
  add_near_field(exec_, tree_, kernel_, precision_, sources, fields);  // P2P
}

template <class Exec>
Span<const MomentSummary> LocalSum<Exec>::sum_far(const VectorSources& sources,
                                                  const Fields& fields, Timings& seconds) {
  auto [expansions, scratch] = memory_.lay_out(exec_, tree_, operators_);
  Laps laps(exec_);

  laps.start("shiftless::aggregate", seconds.aggregate);
  aggregate(exec_, tree_, operators_, sources, expansions);  // P2M, and M2M as a plain sum

  laps.start("shiftless::interact", seconds.interact);
  interact(exec_, tree_, operators_, scratch, expansions);  // M2L
  if (images_) images_->interact(exec_, tree_, operators_, scratch, expansions);

  laps.start("shiftless::accumulate", seconds.accumulate);
  accumulate(exec_, tree_, operators_, expansions);  // L2L as a plain sum

  laps.start("shiftless::evaluate_far", seconds.evaluate_far);
  evaluate_forms(exec_, tree_, operators_, expansions, fields);  // L2P
  return expansions.summaries;
}

template <class Exec>
void LocalSum<Exec>::set_points(const ArrayRef& sources, const ArrayRef& targets, bool matched,
                                const Layout& layout, const SplitRule& rule, Timings& seconds) {
  if (layout.direct) {
    tree_.keep_unsorted(exec_, {sources}, {targets});
  } else {
    tree_.build(exec_, in_cell(sources, layout.points.cell), in_cell(targets, layout.points.cell),
                layout.root, rule, seconds);
  }
  if (matched) tree_.match_targets(exec_);
}

template <class Exec>
int LocalSum<Exec>::order_for(const Accuracy& accuracy) const {
  return caches_.operators.order_for(tree_.root(), tree_.levels(),
                                     accuracy.of_operators(kernel_.traits()));
}

template <class Exec>
void LocalSum<Exec>::set_accuracy(const Accuracy& accuracy, int order, std::optional<int> top) {
  const Root& root = tree_.root();
  FarOperators<Exec> operators = caches_.operators.for_tree(
      root, tree_.levels(), accuracy.of_levels(kernel_.traits(), root, tree_.levels()),
      accuracy.of_operators(kernel_.traits()), order, top);
  images_ = caches_.images.for_tree(exec_, root, operators);
  memory_.set_operators(exec_, tree_, operators);
  operators_ = std::move(operators);
  precision_ = accuracy.of_pairs(kernel_.traits());
}

#define SHIFTLESS_COMPILE(Exec) template class LocalSum<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
