// Which structures are small, how they are split, and whether that was accurate enough.
#pragma once

#include <optional>

#include "batch/structure_sums.hpp"
#include "batch/structures.hpp"
#include "mesh/split.hpp"

namespace shiftless::detail {

/// Enough for so many derivatives of the kernel in ordinary matter.
double first_bandwidth(const PlacedStructure& structure, double tolerance, int derivatives);

/// Its range holds one image of a point at most. In open space it holds all points, and the split
/// has no smooth part. Nothing if a plan would be faster, or the bandwidth is infinite.
std::optional<Split> split_of_small(const PlacedStructure& structure, const KernelTraits& kernel,
                                    double bandwidth, double tolerance);

/// From a bound on the error of each output. Infinite if no bandwidth would help.
double error_over_tolerance(const PlacedStructure& structure, const Split& split,
                            const KernelTraits& kernel, const StructureSums& sums,
                            bool with_hessian, double tolerance);

/// One that takes the error down by that ratio, or else infinite.
double wider_band(const Split& split, double error_over_tolerance);

}  // namespace shiftless::detail
