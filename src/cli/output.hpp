// From solutions to the table that is written.
#pragma once

#include "cli/compute.hpp"
#include "cli/flags.hpp"
#include "io/results.hpp"

namespace shiftless::cli {

/// Appends a frame, in the user's units. Takes the solution's outputs.
void append_frame(io::Results& results, const EvalSettings& settings, const Units& units,
                  const Problem& problem, Solution& solution, std::vector<io::Label> labels);

}  // namespace shiftless::cli
