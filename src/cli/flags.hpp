// The flags of `shiftless eval` that have a grammar of their own.
#pragma once

#include "cli/commands.hpp"
#include "host/kernel_choice.hpp"
#include "io/particles.hpp"
#include "shiftless/cell.hpp"

namespace shiftless::cli {

struct KernelFlag {
  host::KernelChoice choice;
  /// The columns that it needs beside the charges.
  std::vector<io::Wanted> columns{};
};
KernelFlag parse_kernel(const std::string& text, int dimension);
/// All that it takes, as a list to read.
std::string kernel_flags();

/// To the number of its `Precision`.
std::string parse_precision(const std::string& text);

struct Units {
  /// Of the potential, its derivatives and the energy.
  double factor = 1;
  bool are_of_gravity = false;
  std::string description{};
};
Units parse_units(const std::string& text);

/// The flags win over the file. May add a warning to the particles.
Cell choose_cell(const EvalSettings& settings, io::Particles& sources);

/// That the outputs can be written, and are no inputs.
void check_outputs(const EvalSettings& settings);

}  // namespace shiftless::cli
