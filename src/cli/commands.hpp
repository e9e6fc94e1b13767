#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "shiftless/options.hpp"

namespace shiftless::cli {

enum ExitStatus { success = 0, failed_check = 1, bad_input = 2 };

struct EvalSettings {
  std::string sources, targets, charge_column, frame;
  std::vector<int> columns;
  std::vector<std::string> keep;
  std::string output = "-", report, units;
  std::string kernel = "coulomb", cell, periodic;
  int dimension = 3, threads = 0;
  bool forces = false, hessian = false;
  std::int64_t check = 0;
  Options options;
};

struct GenerateSettings {
  std::string shape, output = "-";
  std::int64_t count = 0;
  std::uint64_t seed = 1;
  int dimension = 3;
  bool equal_signs = false, equal_masses = false;
};

class World;

ExitStatus eval(const EvalSettings& settings, const World& world);
void generate(const GenerateSettings& settings);

/// The whole command; returns its exit status.
int run(int argc, char** argv);

}  // namespace shiftless::cli
