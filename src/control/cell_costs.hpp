// Where to split the kernel in a cell. Where points crowd, a shorter range costs a finer mesh, and
// a deeper tree costs operators for each of its levels. The figures are fitted to `benchmark
// uneven`.
#pragma once

#include "control/cost_model.hpp"
#include "control/outlook.hpp"
#include "geometry/layout.hpp"

namespace shiftless::detail {

struct CellChoice : CostedRange {
  /// Of the tree's boxes, and of those that have operators.
  double least_side = 0, least_far_side = 0;
  bool has_pairs_in_double = false;
  /// Else the mesh sums all of the kernel, and the range is only the side of the boxes.
  bool has_pairs = true;
  /// See `Layout`.
  std::vector<double> outer_ranges{};
};

/// Unless `may_stop`, the tree splits all boxes that are full.
CellChoice cheapest_split(const PointSummary& points, const KernelTraits& kernel,
                          const CostModel& cost, const Outlook& outlook, int ranks, bool may_stop);

}  // namespace shiftless::detail
