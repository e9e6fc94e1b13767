#pragma once

#include "cli/compute.hpp"

namespace shiftless::cli {

struct Check {
  std::size_t targets = 0;
  std::string reference;
  double potential_error = 0, gradient_error = 0;
  bool passed = false;
};

Check check(const Problem& problem, const Solution& solution, std::size_t count, double tolerance);

}  // namespace shiftless::cli
