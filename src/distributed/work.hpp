#pragma once

#include "geometry/tree.hpp"

namespace shiftless::detail {

/// What each target's lists cost, in pairs of points and in the order in which the tree got them.
template <class Exec>
void weigh_targets(const Exec& exec, const Tree<Exec>& tree, double pairs_per_family,
                   Span<double> of_box, Span<double> weights);

}  // namespace shiftless::detail
