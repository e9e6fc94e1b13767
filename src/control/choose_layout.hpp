// Chooses between a tree and a direct sum, and where the tree stands.
#pragma once

#include "control/cell_costs.hpp"

namespace shiftless::detail {

/// A layout, and what it was chosen for.
struct TunedLayout : Layout {
  Load load;
  Accuracy accuracy;
  CostModel cost;
  /// Too many are too close for float.
  bool has_pairs_in_double = false;
};

inline bool has_expert_accuracy(const Options& options) {
  return options.order > 0 || options.span > 0;
}
inline bool has_expert_tree(const Options& options) {
  return options.leaf_size > 0 || options.depth > 0;
}

inline double least_softening(const PointSummary& points, const KernelTraits& kernel) {
  return kernel.is_spline ? points.softening.least : kernel.softening;
}

/// Whether the layout depends on how crowded the points are.
inline bool needs_survey(const PointSummary& points, const KernelTraits& kernel,
                         const Options& options) {
  return (points.in_cell() || least_softening(points, kernel) > 0) && !has_expert_tree(options);
}

/// Bands would take any width, but a sheet's potential grows with the distance, and so does the
/// rounding of its net charge. No check would see that. This is ten times what random charges gave.
inline bool may_close_gaps(const PointSummary& points, const KernelTraits& kernel,
                           double tolerance) {
  const Lattice& lattice = points.lattice;
  if (!lattice.is_wide()) return true;
  // At distant targets, the field may be fainter than any rounding.
  if (points.has_targets) return false;
  return lattice.periodic_axes < kernel.dimension - 1 ||
         DBL_EPSILON * std::sqrt(points.sources) * lattice.widest() < tolerance * lattice.length(0);
}

bool direct_sum_is_faster(const PointSummary& points, const KernelTraits& kernel,
                          const Options& options, const Accuracy& accuracy, Load load, int ranks,
                          const Outlook& outlook);

/// Refuses a problem that has too many wavelengths for a tree, unless it is summed directly.
void check_wavelengths(const PointSummary& points, const KernelTraits& kernel,
                       const Options& options, int ranks);

/// Whether one rank may fall back on it, where the tree does not reach the tolerance.
bool direct_sum_is_affordable(const PointSummary& points, const KernelTraits& kernel);

TunedLayout lay_out(const PointSummary& points, const KernelTraits& kernel, const Options& options,
                    const Accuracy& accuracy, Load load, int ranks, const Outlook& outlook,
                    bool direct);

/// For a cell's tree that ends at the range. Zero if it would not last for two more steps.
double best_buffer(const Layout& layout, double drift_of_step);
void add_buffer(double buffer, Layout& layout);

}  // namespace shiftless::detail
