// The pairs within a radius, which may be far more or less than the tree's boxes.
#pragma once

#include "geometry/lattice.hpp"
#include "shiftless/detail/solver/solver.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// Of this rank's targets, and of the sources of all ranks, which are counted in order. Collective.
template <class Exec>
std::vector<IndexPair> find_pairs_within(const Exec& exec, const Ranks& ranks,
                                         const Lattice& lattice, const ArrayRef& targets,
                                         const ArrayRef& sources, double radius);

/// Three numbers for each point.
template <class Exec>
std::vector<double> rows_on_host(const Exec& exec, const ArrayRef& points);

}  // namespace shiftless::detail
