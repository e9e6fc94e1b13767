// What is decided before the points are sorted: whether there is a tree, and where it stands.
#pragma once

#include "control/cost_model.hpp"

namespace shiftless::detail {

/// Of a spline.
struct SofteningRange {
  double least = 0, greatest = 0;
};

/// Of the points of all ranks.
struct PointSummary {
  double sources = 0, targets = 0;
  Bounds bounds;
  Lattice lattice;
  SofteningRange softening{};

  [[nodiscard]] bool in_cell() const { return lattice.periodic_axes > 0; }
};

struct Layout {
  PointSummary points;
  /// What the tree is made for.
  Load load = Load::usual;
  Accuracy accuracy{1};
  bool direct = false;
  Root root;
  /// No coordinate is greater.
  double reach = 0;
  /// In a cell, the tree sums the kernel's short-range part of this range, and has the images that
  /// are so near.
  double range = 0;
};

inline bool has_expert_accuracy(const Options& options) {
  return options.order > 0 || options.span > 0;
}
inline bool has_expert_tree(const Options& options) {
  return options.leaf_size > 0 || options.depth > 0;
}

/// `prepared` says that the cost of operators does not count.
bool direct_sum_is_faster(const PointSummary& points, const KernelTraits& kernel,
                          const Options& options, const Accuracy& accuracy, Load load, int ranks,
                          bool prepared);

/// Refuses a problem that has too many wavelengths for a tree, unless it is summed directly.
void check_wavelengths(const PointSummary& points, const KernelTraits& kernel,
                       const Options& options, int ranks);

/// Whether one rank may fall back on it, where the tree does not reach the tolerance.
bool direct_sum_is_affordable(const PointSummary& points, const KernelTraits& kernel);

Layout lay_out(const PointSummary& points, const KernelTraits& kernel, const Options& options,
               const Accuracy& accuracy, Load load, int ranks, bool direct);

}  // namespace shiftless::detail
