#include "io/table_header.hpp"

#include "io/remarks.hpp"

#include <algorithm>

namespace shiftless::io {
namespace {

constexpr std::string_view separators = ";\t,| ";

struct Header {
  char separator;
  std::vector<std::string> names, units;
  /// A name that differs from a coordinate's by its case alone, as it is spelt.
  std::string namesake{};
};

/// Z is an atomic number beside x, y and z, and z a redshift beside X, Y and Z.
void set_namesake_apart(const std::vector<std::string_view>& spellings, Header& header) {
  const auto count = [&](std::string_view name) {
    return std::count(spellings.begin(), spellings.end(), name);
  };
  if (count("z") != 1 || count("Z") != 1) return;
  const bool are_lower = count("x") == 1 && count("y") == 1;
  if (are_lower == (count("X") == 1 && count("Y") == 1)) return;
  header.namesake = are_lower ? "Z" : "z";
  header.names[std::find(spellings.begin(), spellings.end(), header.namesake) - spellings.begin()] =
      "the other z";
}

/// Units in brackets are set aside, also where a blank stands before them.
std::optional<Header> split_names(std::string_view line, char separator) {
  Cells cells;
  if (!split_cells(line, separator, cells)) return {};
  Header header{separator, {}, {}};
  std::vector<std::string_view> spellings;
  std::ptrdiff_t open_brackets = 0;
  for (std::size_t i = 0, count = filled_cells(cells); i < count; ++i) {
    // Tabs in a row line the columns up.
    if (separator == '\t' && i > 0 && cells[i].empty()) return {};
    const std::size_t unit = std::min(cells[i].find_first_of("(["), cells[i].size());
    if (separator == ' ' && i > 0 && (open_brackets > 0 || (unit == 0 && !cells[i].empty()))) {
      header.units.back() += cells[i];
    } else {
      header.names.push_back(lower_case(spellings.emplace_back(trimmed(cells[i].substr(0, unit)))));
      header.units.emplace_back(cells[i].substr(unit));
    }
    for (const char c : cells[i])
      open_brackets += int{c == '(' || c == '['} - int{c == ')' || c == ']'};
  }
  set_namesake_apart(spellings, header);
  return header;
}

std::string_view without_mark(std::string_view line) {
  const std::size_t mark = comment_mark(trimmed(line));
  return mark > 0 ? trimmed(trimmed(line).substr(mark)) : line;
}

bool names_axes(const Header& header) {
  const auto has = [&](const char* name) {
    return std::count(header.names.begin(), header.names.end(), name) > 0;
  };
  return has("x") && has("y");
}

bool is_name_of_strength(const std::string& name) {
  return is_name_of_charge(name) || is_name_of_mass(name);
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

/// How the next row splits at each separator. Many comments may stand above the same one.
struct RowBelow {
  struct Shape {
    std::size_t cells = 0, filled = 0;
  };

  explicit RowBelow(Lines lines) : at(lines), exists(next_row(at)) {
    Cells cells;
    for (std::size_t i = 0; i < separators.size() && exists; ++i) {
      if (split_cells(at.text(), separators[i], cells))
        shapes[i] = {cells.size(), filled_cells(cells)};
    }
  }

  [[nodiscard]] Shape shape(char separator) const { return shapes[separators.find(separator)]; }

  Lines at;
  bool exists;
  std::array<Shape, separators.size()> shapes{};
};

/// R quotes its names, and has none for the names of the rows. pandas leaves a blank for them.
bool has_unnamed_index(std::string_view header, std::string_view row) {
  if (starts_with(header, "\"")) return starts_with(row, "\"");
  const std::string_view index = row.substr(0, row.find(' '));
  return starts_with(header, " ") && !index.empty() &&
         (std::all_of(index.begin(), index.end(), is_digit) || !Decimals::is_number(index));
}

/// The line as a header, split so that it fits the row below if that can be done.
std::optional<Header> as_header(std::string_view text, const RowBelow& below) {
  const bool is_comment = comment_mark(trimmed(text)) > 0;
  std::optional<Header> misfit;
  for (const char separator : separators) {
    auto header = split_names(without_mark(text), separator);
    if (!header || !names_axes(*header)) continue;
    if (!below.exists) return header;
    const std::size_t width = header->names.size();
    // A comment may list the names in its own way.
    for (const char of_rows : is_comment ? separators : std::string_view(&separator, 1)) {
      header->separator = of_rows;
      if (below.shape(of_rows).cells >= width && below.shape(of_rows).filled <= width)
        return header;
    }
    header->separator = separator;
    if (!is_comment && below.shape(separator).filled == width + 1 &&
        has_unnamed_index(text, below.at.text())) {
      header->names.insert(header->names.begin(), "");
      header->units.insert(header->units.begin(), "");
      return header;
    }
    if (!misfit) misfit = header;
  }
  // A comment that merely mentions the names is no header, unless it puts the charge before them.
  if (misfit && is_comment) {
    const auto& names = misfit->names;
    const auto x = std::find(names.begin(), names.end(), "x");
    if (x + 1 == names.end() || x[1] != "y" || std::none_of(names.begin(), x, is_name_of_strength))
      return {};
  }
  return misfit;
}

TableLayout named_layout(const Header& header, const Lines& at, Request request) {
  const auto& names = header.names;
  const bool only_adds_units = comment_mark(trimmed(at.text())) > 0 && request.charges &&
                               request.charge_column.empty() && names[0] == "x" &&
                               names[1] == "y" &&
                               names.size() == static_cast<std::size_t>(request.dimension) + 1 &&
                               !header.units[0].empty() && names.back() != "z";
  if (only_adds_units) request.charge_column = names.back();
  const auto redirect = [&](std::string& name) {
    if (!name.empty() && name == header.namesake) name = "the other z";
  };
  redirect(request.charge_column);
  for (Wanted& wanted : request.labels) redirect(wanted.name);
  const Columns columns(names, request, at.message(""), Masses::may_be_meant);
  const std::string& unit = header.units[columns.of_axis(0)];
  for (int axis = 1; axis < request.dimension; ++axis) {
    const std::string& other = header.units[columns.of_axis(axis)];
    if (other != unit && !other.empty() && !unit.empty()) {
      at.refuse("the coordinates have different units, " + excerpt(unit) + " and " +
                excerpt(other));
    }
  }
  return {header.separator, names.size(), columns};
}

/// A comment may name the columns in words that are not ours, and in another order.
void require_strength_last(const Lines& comment, std::size_t width, const Request& request) {
  for (const char separator : separators) {
    const auto header = split_names(without_mark(comment.text()), separator);
    if (!header || header->names.size() != width) continue;
    const auto& names = header->names;
    const auto mentions = [&](char axis) {
      return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
        return name.find(axis) != std::string::npos;
      });
    };
    const auto coordinates = names.begin() + request.dimension;
    const auto strength = std::find_if(names.begin(), coordinates, is_name_of_strength);
    const bool are_numbered = is_digit(names.back().empty() ? ' ' : names.back().back());
    if (strength != coordinates && ((mentions('x') && mentions('y')) || are_numbered)) {
      comment.refuse("this comment puts " + excerpt(*strength) +
                     " among the coordinates; call them x, y and z, or pass --columns");
    }
  }
}

/// pandas calls columns that have no names 0, 1, 2 and so on, and writes its values with a point.
void require_no_numbered_header(const Lines& first, const Cells& cells, char separator) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i)) return;
  }
  Lines second = first;
  Cells values;
  const auto is_real = [](std::string_view cell) {
    return cell.find_first_of(".,e") != std::string_view::npos;
  };
  if (next_row(second) && split_cells(second.text(), separator, values) &&
      std::all_of(values.begin(), values.end(), is_real)) {
    first.refuse(excerpt(first.text()) +
                 " could be a particle, or a header of pandas; write its 0 as 0.0, or remove it");
  }
}

TableLayout unnamed_layout(const Lines& at, const Request& request) {
  const std::optional<char> separator = separator_of_numbers(at.text());
  if (!separator) {
    at.refuse(excerpt(trimmed(at.text())) +
              " is neither a row of numbers nor a header with x and y; --columns picks columns "
              "by position");
  }
  Cells cells;
  split_cells(at.text(), *separator, cells);
  require_no_numbered_header(at, cells, *separator);
  return {*separator, filled_cells(cells), Columns(filled_cells(cells), request, at.message(""))};
}

/// If the comments count the columns, and those are not just the usual ones.
std::optional<TableLayout> numbered_layout(const std::vector<Lines>& comments, const Lines& first,
                                           const Request& request) {
  const std::optional<char> separator = separator_of_numbers(first.text());
  Cells cells;
  if (!separator || !split_cells(first.text(), *separator, cells)) return {};
  const std::vector<std::string> names = numbered_names(comments, filled_cells(cells));
  const bool is_usual = names.size() == static_cast<std::size_t>(request.dimension) + 1 &&
                        names[0] == "x" && names[1] == "y" &&
                        (names[2] == "z") == (request.dimension == 3);
  if (names.empty() || is_usual) return {};
  return named_layout({*separator, names, std::vector<std::string>(names.size())}, comments.back(),
                      request);
}

/// The first row is the one with numbers at the given positions. One header may stand above it.
std::optional<TableLayout> picked_layout(Lines& lines, const Request& request) {
  Cells cells;
  const auto numbers_with = [&](const Lines& at, char separator) -> std::size_t {
    if (!split_cells(at.text(), separator, cells)) return 0;
    return std::count_if(request.positions.begin(), request.positions.end(), [&](std::size_t i) {
      return i >= 1 && i <= cells.size() && Decimals::is_number(cells[i - 1]);
    });
  };
  Lines at = lines;
  if (!next_row(at)) return {};
  const auto has_none = [&](char separator) { return numbers_with(at, separator) == 0; };
  if (!looks_like_data(at.text()) && std::all_of(separators.begin(), separators.end(), has_none)) {
    lines = at;
    if (!next_row(at)) return {};
  }
  for (const char separator : separators) {
    if (numbers_with(at, separator) < request.positions.size()) continue;
    require_no_numbered_header(at, cells, separator);
    return TableLayout{separator, cells.size(), Columns(cells.size(), request, at.message(""))};
  }
  at.refuse(excerpt(trimmed(at.text())) + " does not have a number at each position of --columns");
}

}  // namespace

/// Text above a header is a title; with no header, it could as well be a broken row.
std::optional<TableLayout> find_layout(Lines& lines, const Request& request) {
  if (!request.positions.empty()) return picked_layout(lines, request);
  std::optional<std::pair<Header, Lines>> in_comment;
  std::optional<std::pair<Header, Lines>> plain;
  std::vector<Lines> comments;
  RowBelow below(lines);
  Cells cells;
  for (Lines at = lines; at.next();) {
    if (is_empty_row(at.text())) continue;
    const bool is_comment = comment_mark(trimmed(at.text())) > 0;
    if (is_comment) {
      comments.push_back(at);
    } else {
      // A title may mention x and y too, so the header is the last such line above the rows.
      if (looks_like_data(at.text()) ||
          (plain && numbers_in(at.text(), plain->first.separator, cells) > 1))
        break;
      below = RowBelow(at);
    }
    if (const auto header = as_header(at.text(), below))
      (is_comment ? in_comment : plain).emplace(*header, at);
  }
  if (plain) lines = plain->second;
  if (const auto& header = plain ? plain : in_comment)
    return named_layout(header->first, header->second, request);
  Lines first = lines;
  if (!next_row(first)) return {};
  if (starts_with(first.text(), "sep=") && first.text().size() == 5) {
    lines = first;
    if (!next_row(first)) return {};
  }
  if (auto layout = numbered_layout(comments, first, request)) return layout;
  const TableLayout layout = unnamed_layout(first, request);
  if (!comments.empty()) require_strength_last(comments.back(), layout.width, request);
  for (const Lines& comment : comments) require_usual_order(comment, request);
  return layout;
}

}  // namespace shiftless::io
