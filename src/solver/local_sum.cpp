#include "solver/local_sum.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {
namespace {

/// Target i of the caller's is source i; this finds the same in the two sorted orders.
template <class Exec>
void match_targets(const Exec& exec, const Tree<Exec>& tree, Span<int> place_of_source,
                   Span<int> source_of_target) {
  const Span<const int> sources = tree.sources().order();
  const Span<const int> targets = tree.targets().order();
  for_each(
      "shiftless::match::sources", exec, 0, sources.size(),
      KOKKOS_LAMBDA(Index i) { place_of_source[sources[i]] = static_cast<int>(i); });
  for_each(
      "shiftless::match::targets", exec, 0, targets.size(),
      KOKKOS_LAMBDA(Index i) { source_of_target[i] = place_of_source[targets[i]]; });
}

}  // namespace

template <class Exec>
void Phases<Exec>::sum(bool gradient) {
  Timings& seconds = report.seconds;
  const auto step = [&](const char* label, double& time, const auto& work) {
    const TimedRegion region(exec, label, time);
    work();
  };
  Halo<Exec>* halo = far_.operators().frames ? share_.halo : nullptr;

  if (halo) halo->start_exchange(far_.operators());
  step("shiftless::near_field", seconds.near, [&] {
    results.clear(exec, tree.targets().order().size(), sources.vectors());
    if (report.direct) {
      near.add_all(sources, near.exactly(near.job(gradient), layout_.reach),
                   results.of(0, sources.vectors()));
    } else {
      near.add_listed(sources, results.of(0, sources.vectors()), gradient, accuracy());
    }
  });
  if (halo) halo->finish_exchange();

  for (int v = 0; v < sources.vectors() && far_.exists(); ++v) {
    const auto add_imports = [halo, v](int level, Span<double> vectors) {
      if (halo) halo->add_imports(v, level, vectors);
    };
    step("shiftless::aggregate", seconds.aggregate,
         [&] { far_.aggregate(sources.of(v), sources.magnitudes(v), add_imports); });
    step("shiftless::interact", seconds.interact, [&] { far_.interact(); });
    step("shiftless::accumulate", seconds.accumulate, [&] { far_.accumulate(); });
    step("shiftless::evaluate_far", seconds.evaluate_far,
         [&] { far_.evaluate(results.of(v), gradient); });
  }
}

template <class Exec>
void Phases<Exec>::prepare() {
  prepared_ = true;
  if (!traits.self_similar) return;
  Root unit;
  unit.side[0] = unit.side[1] = unit.side[2] = 1;
  const std::vector<Level> one_level{{{}, {}, 1}};
  const Accuracy accuracy(options.tolerance);
  const TimedRegion region(exec, "shiftless::plan", report.seconds.plan);
  cache_->for_tree(unit, one_level, accuracy, cache_->order_for(unit, one_level, accuracy));
}

template <class Exec>
Layout Phases<Exec>::lay_out(const PointSummary& summary, Vectors vectors) const {
  const auto& [sources, targets, bounds, cell] = summary;
  const CostModel cost(traits, options, vectors);
  Layout layout{cell, vectors, false, {}, 0};
  const bool needs_tree =
      cell.periodic_axes() > 0 || expert_accuracy() || options.leaf_size > 0 || options.depth > 0;
  // A direct sum on several ranks copies all sources to each, which only the smallest may do.
  const bool operators_are_free = prepared_ || ranks.size() > 1;
  layout.direct = method_ == Method::direct || sources * targets == 0 ||
                  (!needs_tree && cost.direct_is_faster(sources, targets, operators_are_free) &&
                   (ranks.size() == 1 || sources < 1e4));
  for (int axis = 0; axis < 3; ++axis)
    layout.reach =
        std::max({layout.reach, -bounds.low[axis], bounds.high[axis], cell.period(axis)});
  if (!layout.direct) {
    const double leaves =
        options.depth > 0 ? 0 : std::sqrt(sources * targets) / cost.best_occupancy();
    layout.root = place_root(bounds, cell, {traits.dimension, leaves, !traits.self_similar});
  }
  return layout;
}

template <class Exec>
void Phases<Exec>::arrange(const ArrayRef& source_points, const ArrayRef& target_points,
                           const Layout& layout, const Share<Exec>& share) {
  layout_ = layout;
  share_ = share;
  if (layout.direct) {
    tree.keep_unsorted(exec, {source_points}, {target_points});
  } else {
    SplitRule rule = cost().rule();
    if (share.halo) rule.imports = share.halo->imports();
    tree.build(exec, in_cell(source_points, layout.cell), in_cell(target_points, layout.cell),
               layout.root, rule, report.seconds);
  }
  if (share.targets_are_own_sources && target_points.present) {
    match_targets(exec, tree, place_of_source_.resize(exec, source_points.rows),
                  source_of_target_.resize(exec, target_points.rows));
    near.identify_targets(true, source_of_target_.span());
  } else {
    near.identify_targets(share.targets_are_own_sources, {});
  }
  describe_tree();
}

template <class Exec>
void Phases<Exec>::choose_operators() {
  if (report.direct || method_ == Method::near_field_only) {
    far_.set_operators({});
  } else {
    // Without a near field to outweigh it, the far field's error counts in full.
    const auto spare_pairs =
        static_cast<double>(report.near_pairs - 20 * tree.targets().order().size());
    if (ranks.sum(spare_pairs) < 0 && !expert_accuracy())
      report.tightenings = greater(report.tightenings, 1);

    const TimedRegion region(exec, "shiftless::plan", report.seconds.plan);
    int order = 0;
    ranks.together([&] { order = cache_->order_for(tree.root(), tree.levels(), accuracy()); });
    order = static_cast<int>(ranks.max(order));
    const std::optional<int> top = share_.halo ? std::optional(share_.halo->top()) : std::nullopt;
    ranks.together([&] {
      far_.set_operators(cache_->for_tree(tree.root(), tree.levels(), accuracy(), order, top));
    });
    report.near_field_in_float = accuracy().near_field_in_float();
  }
  far_.describe(report);
}

template <class Exec>
bool Phases<Exec>::tighten(int powers) {
  if (expert_accuracy() || accuracy().tolerance() <= Accuracy::limit) return false;
  report.tightenings += powers;
  try {
    choose_operators();
  } catch (const UnresolvedKernel&) {
    report.tightenings -= powers;
    return false;
  }
  return true;
}

template <class Exec>
void Phases<Exec>::switch_to_direct_sum() {
  layout_.direct = true;
  describe_tree();
  choose_operators();
}

template <class Exec>
void Phases<Exec>::describe_tree() {
  const Timings seconds = report.seconds;
  report = {};
  report.seconds = seconds;
  report.ranks = ranks.size();
  report.direct = layout_.direct;
  const Index points = tree.sources().order().size() + tree.targets().order().size();
  if (layout_.direct) {
    report.near_pairs = tree.sources().order().size() * tree.targets().order().size();
    report.work = static_cast<double>(report.near_pairs);
    return;
  }
  report.leaf_size = options.depth > 0 ? 0 : static_cast<int>(std::lround(cost().leaf_size()));
  report.depth = tree.depth();
  report.boxes = tree.boxes().size();
  for (const Level& level : tree.levels()) {
    report.far_pairs += level.far_pairs;
    report.near_pairs += level.near_pairs;
  }
  report.work = static_cast<double>(report.near_pairs) +
                static_cast<double>(report.far_pairs) * cost().rule().pairs_per_interaction +
                static_cast<double>(points) * cost().of_any_point();
}

template <class Exec>
Accuracy Phases<Exec>::accuracy() const {
  return Accuracy(Accuracy(options.tolerance).tolerance() / std::pow(10.0, report.tightenings));
}

#define SHIFTLESS_COMPILE(Exec) template class Phases<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
