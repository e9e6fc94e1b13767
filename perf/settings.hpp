#pragma once

#include <stdexcept>
#include <string>

#include "samples/samples.hpp"

namespace shiftless::perf {

struct Settings {
  std::int64_t n = 1000000;
  double tolerance = 1e-6;
  std::string shape = "cube";
  samples::Signs signs = samples::Signs::mixed;
  int rounds = 5;
  /// Targets at which errors are measured.
  int checked = 500;
  /// A file of positions for `steps`, as gromacs.py writes it.
  std::string frames{};
};

/// From arguments of the form key=value.
inline Settings parse_settings(int count, char** arguments) {
  Settings settings;
  for (int i = 0; i < count; ++i) {
    const std::string argument = arguments[i];
    const std::string key = argument.substr(0, argument.find('='));
    const std::string value = argument.substr(argument.find('=') + 1);
    if (key == "n") {
      settings.n = static_cast<std::int64_t>(std::stod(value));
    } else if (key == "tol") {
      settings.tolerance = std::stod(value);
    } else if (key == "shape") {
      settings.shape = value;
    } else if (key == "signs" && (value == "mixed" || value == "equal")) {
      settings.signs = value == "mixed" ? samples::Signs::mixed : samples::Signs::equal;
    } else if (key == "rounds" && std::stoi(value) > 0) {
      settings.rounds = std::stoi(value);
    } else if (key == "checked") {
      settings.checked = std::stoi(value);
    } else if (key == "frames") {
      settings.frames = value;
    } else {
      throw std::invalid_argument(argument +
                                  " sets none of n, tol, shape, signs, rounds, checked and frames");
    }
  }
  return settings;
}

}  // namespace shiftless::perf
