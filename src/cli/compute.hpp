// The command line's use of the library, on plain vectors.
#pragma once

#include "cli/problem.hpp"
#include "host/host_plan.hpp"

namespace shiftless::cli {

struct Solution {
  std::vector<double> potential;
  /// Target by target.
  std::vector<double> gradient;
  std::optional<double> energy;
  Report report;
};

Solution solve(host::HostPlan plan, const Problem& problem);

}  // namespace shiftless::cli
