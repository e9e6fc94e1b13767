// What is decided before the points are sorted: whether there is a tree, and where it stands.
#pragma once

#include "accuracy/cost_model.hpp"

namespace shiftless::detail {

/// Of the points of all ranks.
struct PointSummary {
  double sources = 0, targets = 0;
  Bounds bounds;
  Cell cell;
};

struct Layout {
  PointSummary points;
  /// What the tree is made for.
  Vectors vectors = Vectors::few;
  Accuracy accuracy{1};
  bool direct = false;
  Root root;
  /// No coordinate is greater.
  double reach = 0;
};

inline bool has_expert_accuracy(const Options& options) {
  return options.order > 0 || options.span > 0;
}
inline bool has_expert_tree(const Options& options) {
  return options.leaf_size > 0 || options.depth > 0;
}

/// `prepared` says that the cost of operators does not count.
bool direct_sum_is_faster(const PointSummary& points, const CostModel& cost, const Options& options,
                          int ranks, bool prepared);

Layout lay_out(const PointSummary& points, const KernelTraits& kernel, const Options& options,
               const Accuracy& accuracy, Vectors vectors, bool direct);

}  // namespace shiftless::detail
