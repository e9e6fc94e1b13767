#pragma once

#include "cli/check.hpp"
#include "cli/input.hpp"

namespace shiftless::cli {

struct Run {
  const EvalSettings& settings;
  const Input& input;
  /// These two are of the last frame.
  const Problem& problem;
  const Report& report;
  const io::Results& results;
  const std::optional<Check>& check;
};

/// A few lines to standard error.
void print_summary(const Run& run);
void write_report(const Run& run);

}  // namespace shiftless::cli
