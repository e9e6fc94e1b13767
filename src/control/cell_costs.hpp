// Where to split the kernel in a cell. Where points crowd, a shorter range costs a finer mesh, and
// a deeper tree costs operators for each of its levels. The figures are fitted to `benchmark
// uneven`.
#pragma once

#include "control/cost_model.hpp"
#include "control/outlook.hpp"
#include "geometry/layout.hpp"

namespace shiftless::detail {

struct CellChoice : CostedRange {
  /// See `SplitRule`.
  double least_side = 0, least_far_side = 0;
  /// Whether so many pairs are too close for float that double is faster.
  bool pairs_in_double = false;
  bool is_mostly_in_range = false;
};

/// Unless `may_stop`, the tree splits all boxes that are full.
CellChoice cheapest_split(const PointSummary& points, const KernelTraits& kernel,
                          const CostModel& cost, const Outlook& outlook, int ranks, bool may_stop);

}  // namespace shiftless::detail
