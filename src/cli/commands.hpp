#pragma once

#include <cstdint>
#include <string>

#include "shiftless/options.hpp"

namespace shiftless::cli {

enum ExitStatus { success = 0, failed_check = 1, bad_input = 2 };

struct EvalSettings {
  std::string sources, targets, charge_column;
  std::string output = "-", report;
  std::string kernel = "coulomb", cell, periodic;
  int dimension = 3;
  std::int64_t check = 0;
  Options options;
};

struct GenerateSettings {
  std::string shape, output = "-";
  std::int64_t count = 0;
  std::uint64_t seed = 1;
  int dimension = 3;
  bool equal_signs = false;
};

class World;

ExitStatus eval(const EvalSettings& settings, const World& world);
void generate(const GenerateSettings& settings);

}  // namespace shiftless::cli
