// The cells of one row of a table.
#pragma once

#include "io/lines.hpp"

namespace shiftless::io {

using Cells = std::vector<std::string_view>;

/// Splits at the separator, where a space stands for any run of blanks. Drops quotes, padding and a
/// comment after a blank. Returns false if a quote is left open.
bool split_cells(std::string_view line, char separator, Cells& cells);

/// How many cells there are up to the last one that holds anything.
std::size_t filled_cells(const Cells& cells);

/// The length of the mark that makes a trimmed line a comment, or zero.
std::size_t comment_mark(std::string_view line);
bool is_empty_row(std::string_view line);
/// Moves to the next line that is neither empty nor a comment.
bool next_row(Lines& lines);

/// Reads a table's numbers, and makes sure that its commas and points can mean only one thing.
class Decimals {
 public:
  explicit Decimals(char separator) : comma_is_certain_(separator == ';') {}

  static bool is_number(std::string_view cell);
  double read(std::string_view cell, const Lines& at);
  /// Call at the end of the table.
  void require_certainty() const;

 private:
  bool has_point_ = false, has_comma_ = false, comma_is_certain_;
  std::string doubt_;
};

}  // namespace shiftless::io
