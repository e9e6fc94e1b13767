// Reading particles from any of the formats in docs/files.md.
#pragma once

#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace shiftless::io {

/// Bad input; the message names the file, the line if there is one, and the cause.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct FileCell {
  std::array<std::array<double, 3>, 3> vectors{};
  std::array<bool, 3> periodic{};
  /// If not empty, the error to raise should the cell be used.
  std::string objection;
};

struct Particles {
  /// Point by point.
  std::vector<double> coordinates;
  std::vector<double> charges;
  std::optional<FileCell> cell;
};

struct Request {
  int dimension = 3;
  /// Targets need none, and any that they have are ignored.
  bool charges = true;
  /// Settles which named column holds the charges.
  std::string charge_column;
};

/// The path "-" is standard input.
Particles read_particles(const std::string& path, const Request& request);

/// `name` is used in messages, and its extension as a hint.
Particles parse_particles(std::string bytes, const std::string& name, const Request& request);

}  // namespace shiftless::io
