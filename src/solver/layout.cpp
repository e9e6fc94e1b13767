#include "solver/layout.hpp"

#include <algorithm>

namespace shiftless::detail {

bool direct_sum_is_faster(const PointSummary& points, const CostModel& cost, const Options& options,
                          int ranks, bool prepared) {
  if (points.sources * points.targets == 0) return true;
  if (points.cell.periodic_axes() > 0 || has_expert_accuracy(options) || has_expert_tree(options))
    return false;
  // A direct sum on several ranks copies all sources to each, which only the smallest may do.
  return cost.direct_is_faster(points.sources, points.targets, prepared || ranks > 1) &&
         (ranks == 1 || points.sources < 1e4);
}

Layout lay_out(const PointSummary& points, const KernelTraits& kernel, const Options& options,
               const Accuracy& accuracy, Vectors vectors, bool direct) {
  const auto& [sources, targets, bounds, cell] = points;
  Layout layout{points, vectors, accuracy, direct, {}, 0};
  for (int axis = 0; axis < 3; ++axis)
    layout.reach =
        std::max({layout.reach, -bounds.low[axis], bounds.high[axis], cell.period(axis)});
  if (direct) return layout;
  const double occupancy = CostModel(kernel, options, accuracy, vectors).best_occupancy();
  const double leaves = options.depth > 0 ? 0 : std::sqrt(sources * targets) / occupancy;
  layout.root = place_root(bounds, cell, {kernel.dimension, leaves, !kernel.self_similar});
  return layout;
}

}  // namespace shiftless::detail
