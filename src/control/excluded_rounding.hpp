// An excluded pair is summed and taken off again. The reference does the same, so no sample shows
// what round-off leaves of a pair that outweighs the result by many digits.
#pragma once

#include "quantities/corrections.hpp"
#include "quantities/results.hpp"

namespace shiftless::detail {

/// Throws if that may exceed the tolerance. The results must be summarised. Collective.
template <class Exec>
void require_small_rounding(const Exec& exec, const Ranks& ranks, const Results<Exec>& results,
                            const Corrections& corrections, double targets, Outputs wanted,
                            double tolerance);

}  // namespace shiftless::detail
