// XYZ: a count, a comment, and a line for each atom. In the extended format, which ASE writes, the
// comment names the columns and gives the cell.
#include <algorithm>

#include "io/formats.hpp"

namespace shiftless::io {
namespace {

/// The value of key=value or key="a value", in lower case.
std::optional<std::string> value_of(std::string_view comment, const std::string& key) {
  const std::string text = " " + lower_case(comment);
  bool in_quotes = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') in_quotes = !in_quotes;
    if (in_quotes || !is_space(text[at]) || text.compare(at + 1, key.size(), key) != 0) continue;
    std::string_view rest = trimmed(std::string_view(text).substr(at + 1 + key.size()));
    if (!starts_with(rest, "=")) continue;
    rest = trimmed(rest.substr(1));
    if (starts_with(rest, "\"")) return std::string(rest.substr(1, rest.find('"', 1) - 1));
    return std::string(rest.substr(0, rest.find_first_of(" \t")));
  }
  return {};
}

std::vector<std::string> column_names(std::string properties, const Lines& at) {
  std::replace(properties.begin(), properties.end(), ':', ' ');
  const auto parts = split_words(properties);
  if (parts.size() % 3 != 0) at.refuse("Properties must be triples of name, type and width");
  std::vector<std::string> names;
  for (std::size_t i = 0; i < parts.size(); i += 3) {
    const std::size_t width = at.count(parts[i + 2]);
    if (width > at.bytes_left() + 3 || names.size() > at.bytes_left() + 100) {
      at.refuse("Properties claims more columns than the file holds");
    }
    if (parts[i] == "pos" && width == 3) {
      names.insert(names.end(), {"x", "y", "z"});
    } else {
      names.insert(names.end(), width, width == 1 ? std::string(parts[i]) : "");
    }
  }
  return names;
}

std::optional<FileCell> cell_of(const Lines& at) {
  const auto lattice = value_of(at.text(), "lattice");
  const std::string pbc = value_of(at.text(), "pbc").value_or(lattice ? "t t t" : "f f f");
  const auto flags = split_words(pbc);
  FileCell cell;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string_view flag = flags.size() == 3 ? flags[axis] : "";
    cell.periodic[axis] = flag == "t" || flag == "true";
    if (!cell.periodic[axis] && flag != "f" && flag != "false")
      at.refuse("pbc must be three of T and F");
    if (cell.periodic[axis] && !lattice)
      cell.objection = at.message("pbc has a periodic axis, but there is no Lattice");
  }
  if (!lattice) return cell.objection.empty() ? std::nullopt : std::optional(cell);
  const auto numbers = split_words(*lattice);
  if (numbers.size() != 9) at.refuse("Lattice must be nine numbers");
  for (std::size_t i = 0; i < 3; ++i) {
    std::array<double, 3>& vector = cell.vectors[i];
    for (std::size_t j = 0; j < 3; ++j) vector[j] = at.number(numbers[3 * i + j]);
    // A right angle that went through a cosine leaves round-off.
    const double round_off = 1e-15 * std::abs(vector[i]);
    for (double& x : vector) x = std::abs(x) < round_off ? 0 : x;
  }
  return cell;
}

}  // namespace

bool is_xyz(Lines lines, bool by_extension) {
  if (!lines.next_filled()) return false;
  const std::string_view count = trimmed(lines.text());
  if (!std::all_of(count.begin(), count.end(), is_digit)) return false;
  return by_extension || (lines.next() && (value_of(lines.text(), "properties") ||
                                           value_of(lines.text(), "lattice")));
}

Particles read_xyz(Lines lines, const Request& request) {
  lines.next_filled();
  const std::size_t count = lines.count(trimmed(lines.text()));
  if (!lines.next()) lines.refuse("the comment line is missing");
  std::vector<std::string> names{"species", "x", "y", "z"};
  if (const auto properties = value_of(lines.text(), "properties")) {
    names = column_names(*properties, lines);
  } else if (Lines first = lines; first.next_filled() && split_words(first.text()).size() == 5) {
    names.emplace_back("q");
  }
  const std::optional<FileCell> cell = cell_of(lines);
  Particles particles =
      read_counted_rows(lines, count, names.size(), find_columns(names, lines, request), request);
  particles.cell = cell;
  return particles;
}

}  // namespace shiftless::io
