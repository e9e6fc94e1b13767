#pragma once

#include <string>

#include "cli/compute.hpp"

namespace shiftless::cli {

struct Check {
  std::size_t targets = 0;
  std::string reference;
  /// One for each output.
  std::vector<double> errors{};
  bool passed = false;
};

Check check(const Problem& problem, const Solution& solution, std::size_t count, double tolerance);

/// Over the frames so far, error by error.
Check worse_of(const std::optional<Check>& before, Check latest);

}  // namespace shiftless::cli
