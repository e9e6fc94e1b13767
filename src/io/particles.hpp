// Reading particles from any of the formats in docs/files.md.
#pragma once

#include <array>
#include <memory>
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
  /// Whether the file says which axes are periodic, or its format has a default, or neither.
  enum class Flags { given, usual, missing };

  std::array<std::array<double, 3>, 3> vectors{};
  std::array<bool, 3> periodic{};
  Flags flags = Flags::given;
  /// If not empty, the error to raise should the cell be used.
  std::string objection{};
};

struct Wanted {
  std::string name;
  bool is_optional = false;
};

struct Request {
  int dimension = 3;
  /// Targets need none, and any that they have are ignored.
  bool charges = true;
  /// Settles which named column holds the charges.
  std::string charge_column{};
  /// More columns of numbers. In a file without names, they follow the charges.
  std::vector<Wanted> numbers{};
  /// Columns to keep as text, by name or by position.
  std::vector<Wanted> labels{};
  /// Of the coordinates, the charges and the numbers, counted from 1. They overrule any names.
  std::vector<int> positions{};
  bool prefers_masses = false;
};

struct Particles {
  /// Point by point.
  std::vector<double> coordinates, charges;
  /// A column for each that was wanted; empty for an optional one that the file lacks.
  std::vector<std::vector<double>> numbers;
  std::vector<std::vector<std::string>> labels;
  std::optional<FileCell> cell;

  /// What was read from where, for the user to see.
  std::string format, columns;
  bool charges_are_masses = false;
  std::vector<std::string> warnings;
};

/// A file's frames, of which most files have one.
class Frames {
 public:
  /// The path "-" is standard input.
  Frames(const std::string& path, Request request);
  /// `name` is used in messages, and its extension as a hint.
  Frames(std::string bytes, const std::string& name, Request request);
  Frames(Frames&& other) noexcept;
  ~Frames();

  [[nodiscard]] std::size_t size() const;
  /// Counts from 0, or back from -1. With no number, the file must have a single frame.
  [[nodiscard]] Particles read(std::optional<std::int64_t> frame = {}) const;

 private:
  struct File;
  std::unique_ptr<const File> file_;
};

}  // namespace shiftless::io
