// The command line's use of the library, on plain vectors.
#pragma once

#include "cli/problem.hpp"
#include "host/host_plan.hpp"

namespace shiftless::cli {

struct Solution {
  /// The potential, its gradient and perhaps its Hessian, or the pressure and the velocity; each
  /// target by target.
  std::vector<std::vector<double>> outputs;
  std::optional<double> energy;
  Report report;
};

Solution solve(detail::Solver& plan, const Problem& problem);

/// Of the outputs.
std::array<const char*, 3> names_of_outputs(const Outline& problem);

}  // namespace shiftless::cli
