// What `shiftless eval` is to compute, from its flags and files.
#pragma once

#include <optional>

#include "cli/commands.hpp"
#include "host/kernel_choice.hpp"
#include "io/particles.hpp"
#include "shiftless/cell.hpp"

namespace shiftless::cli {

struct Problem {
  host::KernelChoice kernel;
  Cell cell;
  /// Point by point.
  std::vector<double> sources;
  std::optional<std::vector<double>> targets;
  std::vector<double> charges;

  [[nodiscard]] int dimension() const { return kernel.dimension; }
  [[nodiscard]] const std::vector<double>& target_points() const {
    return targets ? *targets : sources;
  }
  [[nodiscard]] std::size_t target_count() const { return target_points().size() / dimension(); }
};

/// Checks the flags, and that the outputs can be written, before it reads the files.
Problem read_problem(const EvalSettings& settings);

}  // namespace shiftless::cli
