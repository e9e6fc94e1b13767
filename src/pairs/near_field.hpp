// P2P: the pairs of points in the tree's near lists.
#pragma once

#include "geometry/geometry.hpp"
#include "pairs/cut_lists.hpp"

namespace shiftless::detail {

/// But for the pairs that clusters have.
template <class Exec>
void add_near_field(const Exec& exec, const Geometry<Exec>& geometry,
                    const PairKernel<Exec>& kernel, const PairPrecision& precision,
                    const Sources& sources, const Fields& fields, ListCutter<Exec>& cutter);

/// Pair sums leave out a target that is its own source. This adds it, for a short-range part.
template <class Exec>
void add_own_pairs(const Exec& exec, const PointSets& points, const PairKernel<Exec>& kernel,
                   const Sources& sources, const Fields& fields);

}  // namespace shiftless::detail
