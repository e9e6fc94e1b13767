// What follows from the self-check's estimates.
#pragma once

#include <algorithm>
#include <vector>

#include "self_check.hpp"

namespace shiftless::detail {

/// Which outputs an evaluation is asked for.
struct Wanted {
  bool potential = false, gradient = false;
};

/// The greatest ratio of an error to its result. No result counts as less than `floor` times what
/// it would be without cancellation.
inline Both relative_errors(const std::vector<ErrorEstimate>& estimates, Wanted wanted, double floor) {
  Both worst;
  for (const ErrorEstimate& estimate : estimates) {
    for (const auto part : {&Both::potential, &Both::gradient}) {
      if (!(part == &Both::potential ? wanted.potential : wanted.gradient) || estimate.error.*part == 0) continue;
      const double ratio = estimate.error.*part / std::max(estimate.result.*part, floor * estimate.uncancelled.*part);
      worst.*part = std::isnan(ratio) ? INFINITY : std::max(worst.*part, ratio);
    }
  }
  return worst;
}

inline double worse_of(Both errors) { return std::max(errors.potential, errors.gradient); }

/// A sample may miss the worst targets, so it has to stay this far below the tolerance.
inline constexpr double sampling_margin = 2;

}  // namespace shiftless::detail
