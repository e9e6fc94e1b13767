#pragma once

#include "cli/check.hpp"

namespace shiftless::cli {

struct Run {
  const EvalSettings& settings;
  const Problem& problem;
  const Solution& solution;
  const std::optional<Check>& check;
};

/// A few lines to standard error.
void print_summary(const Run& run);
void write_report(const Run& run);

}  // namespace shiftless::cli
