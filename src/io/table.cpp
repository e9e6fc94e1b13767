// Columns of numbers, with or without a header.
#include <algorithm>

#include "io/cells.hpp"
#include "io/formats.hpp"

namespace shiftless::io {
namespace {

constexpr std::string_view separators = ";\t,| ";

struct Layout {
  char separator = ' ';
  Columns columns;
  std::size_t width = 0;
};

/// The length of the mark that makes a trimmed line a comment, or zero. A spreadsheet's #N/A and
/// its like start a broken row, not a comment.
std::size_t comment_mark(std::string_view line) {
  if (line.empty() || is_digit(line[0]) || line[0] == '-') return 0;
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

/// Moves to the next line that is neither empty nor a comment.
bool next_row(Lines& lines) {
  while (lines.next()) {
    if (!is_empty_row(lines.text()) && comment_mark(trimmed(lines.text())) == 0) return true;
  }
  return false;
}

struct Header {
  char separator;
  std::vector<std::string> names, units;
};

/// The line as a header, if it names x and y.
std::optional<Header> as_header(std::string_view line, char separator) {
  Cells cells;
  if (!split_cells(line, separator, cells)) return {};
  Header header{separator, {}, {}};
  for (std::size_t i = 0; i < filled_cells(cells); ++i) {
    // Tabs in a row line the columns up.
    if (separator == '\t' && i > 0 && cells[i].empty()) return {};
    const std::size_t unit = std::min(cells[i].find_first_of("(["), cells[i].size());
    header.names.push_back(lower_case(trimmed(cells[i].substr(0, unit))));
    header.units.emplace_back(cells[i].substr(unit));
  }
  const auto has = [&](const char* name) {
    return std::count(header.names.begin(), header.names.end(), name) > 0;
  };
  if (has("x") && has("y")) return header;
  return {};
}

/// The separator with which the line is at least two numbers and nothing else.
std::optional<char> separator_of_numbers(std::string_view line) {
  Cells cells;
  for (const char separator : separators) {
    if (!split_cells(line, separator, cells)) continue;
    cells.resize(filled_cells(cells));
    if (cells.size() > 1 && std::all_of(cells.begin(), cells.end(), Decimals::is_number))
      return separator;
  }
  return {};
}

std::size_t numbers_in(std::string_view line, char separator, Cells& cells) {
  return split_cells(line, separator, cells)
             ? std::count_if(cells.begin(), cells.end(), Decimals::is_number)
             : 0;
}

bool looks_like_data(std::string_view line) {
  Cells cells;
  const auto is_mostly_numbers = [&](char separator) {
    const std::size_t numbers = numbers_in(line, separator, cells);
    return numbers >= 3 && 2 * numbers > filled_cells(cells);
  };
  return separator_of_numbers(line) ||
         std::any_of(separators.begin(), separators.end(), is_mostly_numbers);
}

/// The line as a header, split so that it fits the row below if that can be done.
std::optional<Header> find_header(const Lines& at) {
  const std::size_t mark = comment_mark(trimmed(at.text()));
  const std::string_view line = mark > 0 ? trimmed(trimmed(at.text()).substr(mark)) : at.text();
  Lines below = at;
  std::optional<Header> misfit;
  Cells cells;
  for (const char separator : separators) {
    auto header = as_header(line, separator);
    if (!header) continue;
    if (!misfit && !next_row(below)) return header;
    // A comment may list the names in its own way.
    for (const char of_rows : mark > 0 ? separators : std::string_view(&separator, 1)) {
      header->separator = of_rows;
      if (split_cells(below.text(), of_rows, cells) && cells.size() >= header->names.size() &&
          filled_cells(cells) <= header->names.size()) {
        return header;
      }
    }
    header->separator = separator;
    if (!misfit) misfit = header;
  }
  // A comment that merely mentions the names is no header, unless it puts the charge before them.
  if (misfit && mark > 0) {
    const auto& names = misfit->names;
    const std::vector<std::string> charges{"q", "charge", "m", "mass"};
    const auto x = std::find(names.begin(), names.end(), "x");
    if (x + 1 == names.end() || x[1] != "y" ||
        std::find_first_of(names.begin(), x, charges.begin(), charges.end()) == x)
      return {};
  }
  return misfit;
}

Layout named_layout(const Header& header, const Lines& at, const Request& request) {
  const Columns columns = find_columns(header.names, at, request);
  const std::string& unit = header.units[columns.axis[0]];
  for (int axis = 1; axis < request.dimension; ++axis) {
    const std::string& other = header.units[columns.axis[axis]];
    if (other != unit && !other.empty() && !unit.empty()) {
      at.refuse("the coordinates have different units, " + excerpt(unit) + " and " +
                excerpt(other));
    }
  }
  return {header.separator, columns, header.names.size()};
}

Layout unnamed_layout(const Lines& at, const Request& request) {
  const std::string expected =
      std::string(request.dimension == 3 ? "x y z" : "x y") + (request.charges ? " q" : "");
  if (!request.charge_column.empty())
    at.refuse("--charge-column needs a header that names the columns");
  const std::optional<char> separator = separator_of_numbers(at.text());
  if (!separator)
    at.refuse(excerpt(trimmed(at.text())) +
              " is neither a row of numbers nor a header with the columns " + expected);
  Cells cells;
  split_cells(at.text(), *separator, cells);
  const int width = static_cast<int>(filled_cells(cells));
  if (width != request.dimension + 1 && (request.charges || width != request.dimension)) {
    at.refuse("expected the columns " + expected + ", found " + std::to_string(width) + " columns" +
              (width > request.dimension ? "; a header can name them" : ""));
  }
  return {*separator,
          {{0, 1, request.dimension == 3 ? 2 : -1}, request.charges ? request.dimension : -1},
          static_cast<std::size_t>(width)};
}

/// Leaves `lines` just before the first row. Text above a header is a title; with no header, it
/// could as well be a broken row.
Layout find_layout(Lines& lines, const Request& request) {
  std::optional<Lines> in_comment;
  std::optional<Lines> plain;
  Lines at = lines;
  Cells cells;
  while (at.next()) {
    const bool is_comment = comment_mark(trimmed(at.text())) > 0;
    if (!is_comment && looks_like_data(at.text())) break;
    // A title may mention x and y too, so the header is the last such line above the rows.
    if (plain && !is_comment && numbers_in(at.text(), find_header(*plain)->separator, cells) > 1)
      break;
    if (find_header(at)) (is_comment ? in_comment : plain) = at;
  }
  if (plain) lines = *plain;
  if (const auto& header = plain ? plain : in_comment)
    return named_layout(*find_header(*header), *header, request);
  Lines first = lines;
  if (!next_row(first)) return {};
  if (starts_with(first.text(), "sep=") && first.text().size() == 5) {
    lines = first;
    if (!next_row(first)) return {};
  }
  return unnamed_layout(first, request);
}

}  // namespace

Particles read_table(Lines lines, const Request& request) {
  const Layout layout = find_layout(lines, request);
  Particles particles;
  Decimals decimals(layout.separator);
  Cells cells;
  while (next_row(lines)) {
    constexpr int longest_cell_in_lines = 100;
    const Lines start = lines;
    for (int joined = 0; !split_cells(lines.text(), layout.separator, cells); ++joined) {
      if (joined == longest_cell_in_lines || !lines.extend())
        start.refuse("a quote is never closed");
    }
    if (cells.size() < layout.width || filled_cells(cells) > layout.width) {
      lines.refuse("expected " + std::to_string(layout.width) + " columns, found " +
                   std::to_string(filled_cells(cells)));
    }
    const auto value = [&](int column) {
      return column < 0 ? 0 : decimals.read(cells[column], lines);
    };
    const auto& [axis, charge] = layout.columns;
    const std::array<double, 3> point{value(axis[0]), value(axis[1]), value(axis[2])};
    add_particle(particles, point, value(charge), lines, request);
  }
  decimals.require_certainty();
  return particles;
}

}  // namespace shiftless::io
