#include "io/cells.hpp"

#include <algorithm>

#include "io/particles.hpp"

namespace shiftless::io {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Two quotes in a row stand for one, and close nothing.
std::size_t closing_quote(std::string_view line, std::size_t opening) {
  std::size_t at = line.find('"', opening + 1);
  while (at != nowhere && at + 1 < line.size() && line[at + 1] == '"') at = line.find('"', at + 2);
  return at;
}

std::string with_point(std::string_view cell) {
  std::string result(cell);
  std::replace(result.begin(), result.end(), ',', '.');
  return result;
}

bool could_group_thousands(std::string_view cell) {
  if (cell.front() == '-' || cell.front() == '+') cell.remove_prefix(1);
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell.front() != '0' && cell.size() == comma + 4 &&
         std::all_of(cell.begin() + comma + 1, cell.end(), is_digit);
}

}  // namespace

bool split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  const bool by_blanks = separator == ' ';
  const bool may_have_comment = line.find('#') != nowhere;
  const std::size_t size = line.size();
  for (std::size_t at = 0;; ++at) {
    while (at < size && is_space(line[at]) && (by_blanks || line[at] != separator)) ++at;
    if (by_blanks && (at >= size || line[at] == '#')) return true;
    const std::size_t first = at;
    const bool is_quoted = at < size && line[at] == '"';
    if (is_quoted && (at = closing_quote(line, at)) == nowhere) return false;
    if (by_blanks) {
      while (at < size && !is_space(line[at])) ++at;
    } else if (!may_have_comment) {
      at = std::min(line.find(separator, at), size);
    } else {
      while (at < size && line[at] != separator &&
             !(line[at] == '#' && at > first && line[at - 1] == ' '))
        ++at;
    }
    const std::string_view cell = trimmed(line.substr(first, at - first));
    cells.push_back(is_quoted && cell.back() == '"' ? trimmed(cell.substr(1, cell.size() - 2))
                                                    : cell);
    if (at == size) return true;
    if (line[at] == '#') {
      // With cells to follow, it is a part of this one.
      const std::size_t end = line.find(separator, at);
      if (end == nowhere || parse_number(cell)) return true;
      cells.back() = trimmed(line.substr(first, end - first));
      at = end;
    }
  }
}

std::size_t filled_cells(const Cells& cells) {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

std::size_t comment_mark(std::string_view line) {
  if (line.empty() || is_digit(line[0]) || line[0] == '-') return 0;
  // A spreadsheet's errors start a broken row, not a comment.
  for (const std::string_view error :
       {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"}) {
    if (starts_with(line, error)) return 0;
  }
  if (starts_with(line, "//")) return 2;
  return std::min(line.find_first_not_of("#%!"), line.size());
}

bool is_empty_row(std::string_view line) {
  return line.find_first_not_of(";\t,| \"\v\f") == std::string_view::npos;
}

bool next_row(Lines& lines) {
  while (lines.next()) {
    if (!is_empty_row(lines.text()) && comment_mark(trimmed(lines.text())) == 0) return true;
  }
  return false;
}

bool Decimals::is_number(std::string_view cell) {
  return parse_number(with_point(cell)).has_value();
}

double Decimals::read(std::string_view cell, const Lines& at) {
  double value = 0;
  if (cell.find(',') == nowhere) {
    value = at.number(cell);
    has_point_ = has_point_ || cell.find('.') != nowhere;
  } else {
    if (!is_number(cell)) at.refuse(excerpt(cell) + " is not a number; digits must not be grouped");
    value = at.number(with_point(cell));
    if (!has_comma_)
      doubt_ = at.message("the comma in " + excerpt(cell) +
                          " could mark decimals or thousands; write a point");
    has_comma_ = true;
    comma_is_certain_ = comma_is_certain_ || !could_group_thousands(cell);
  }
  if (has_point_ && has_comma_) {
    at.refuse("with " + excerpt(cell) +
              ", the numbers have both points and commas, and either could group thousands");
  }
  return value;
}

void Decimals::require_certainty() const {
  if (has_comma_ && !comma_is_certain_) throw FileError(doubt_);
}

}  // namespace shiftless::io
