// Far fields of real kernels, put together to that of a flow or of a complex kernel.
#pragma once

#include "geometry/root.hpp"
#include "quantities/results.hpp"

namespace shiftless::detail {

/// Tornberg and Greengard (2008): with y the source and x the target, both from the root's center,
///   8 pi u = sum over j of (e_j phi_j - x_j grad phi_j) + grad phi_3,   4 pi p = -div phi,
/// where phi_j is Coulomb's sum of the forces' part j, and phi_3 that of y . f.
/// This adds the share of one of the four. The last has y in units of the root's side.
template <class Exec>
void add_to_flow(const Exec& exec, int part, const Fields& coulomb, const Points& targets,
                 const Root& root, const Fields& flow);

template <class Exec>
void add_times(const Exec& exec, double factor, const Fields& from, const Fields& to);

}  // namespace shiftless::detail
