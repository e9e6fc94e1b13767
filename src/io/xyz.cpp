// XYZ: a count, a comment, and a line for each atom. In the extended format, which ASE writes, the
// comment names the columns and gives the cell.
#include <algorithm>
#include <cmath>

#include "io/columns.hpp"
#include "io/formats.hpp"
#include "io/key_values.hpp"
#include "io/remarks.hpp"
#include "io/xyz_columns.hpp"

namespace shiftless::io {
namespace {

bool is_count(std::string_view line) {
  line = trimmed(line);
  return !line.empty() && std::all_of(line.begin(), line.end(), is_digit);
}

std::vector<std::string> names_of_properties(const std::vector<std::string>& items,
                                             const Lines& at) {
  std::string properties;
  for (const std::string& item : items) properties += lower_case(item) + " ";
  std::replace(properties.begin(), properties.end(), ':', ' ');
  const auto parts = split_words(properties);
  if (parts.size() % 3 != 0) at.refuse("Properties must be triples of name, type and width");
  const bool has_pos = std::find(parts.begin(), parts.end(), "pos") != parts.end();
  std::vector<std::string> names;
  for (std::size_t i = 0; i < parts.size(); i += 3) {
    const std::string name(parts[i]);
    const std::size_t width = at.count(parts[i + 2]);
    const std::size_t most = std::min(at.bytes_left(), longest_line);
    if (width > most + 3 || names.size() > most + 100)
      at.refuse("Properties claims more columns than the file holds");
    if (width == 3 && (name == "pos" || name == "forces")) {
      for (const char* axis : {"x", "y", "z"})
        names.push_back((name == "pos" ? "" : "f") + std::string(axis));
    } else if (has_pos && (name == "x" || name == "y" || name == "z")) {
      names.insert(names.end(), width, name == "z" && width == 1 ? "number" : "");
    } else {
      names.insert(names.end(), width, width == 1 ? name : "");
    }
  }
  return names;
}

std::array<bool, 3> flags_of(const std::vector<std::string>& pbc, const Lines& at) {
  std::array<bool, 3> periodic{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string flag =
        pbc.size() == 1 || pbc.size() == 3 ? lower_case(pbc[axis % pbc.size()]) : "";
    periodic[axis] = flag == "t" || flag == "true" || flag == "1";
    if (!periodic[axis] && flag != "f" && flag != "false" && flag != "0")
      at.refuse("pbc must be three of T and F");
  }
  return periodic;
}

std::optional<FileCell> cell_of(const Lines& at) {
  const auto lattice = value_of_key("lattice", at);
  FileCell cell;
  cell.periodic =
      flags_of(value_of_key("pbc", at).value_or(std::vector<std::string>{lattice ? "T" : "F"}), at);
  if (!lattice) {
    if (cell.periodic == std::array<bool, 3>{}) return {};
    cell.objection = at.message("pbc has a periodic axis, but there is no Lattice");
    return cell;
  }
  const std::vector<std::string>& numbers = *lattice;
  if (numbers.size() != 9 && numbers.size() != 3)
    at.refuse("Lattice must be nine numbers, or three lengths");
  for (std::size_t i = 0; i < 3; ++i) {
    std::array<double, 3>& vector = cell.vectors[i];
    for (std::size_t j = 0; j < 3; ++j)
      vector[j] = numbers.size() == 9 ? at.number(numbers[3 * i + j])
                  : i == j            ? at.number(numbers[i])
                                      : 0;
    // A right angle that went through a cosine leaves round-off.
    const double round_off = 1e-15 * std::abs(vector[i]);
    for (double& x : vector) x = std::abs(x) < round_off ? 0 : x;
    // Some programs say by zeros that there is no period.
    if (vector == std::array<double, 3>{} && !value_of_key("pbc", at)) cell.periodic[i] = false;
  }
  if (cell.periodic == std::array<bool, 3>{} && cell.vectors == FileCell{}.vectors) return {};
  return cell;
}

}  // namespace

bool is_xyz(Lines lines, bool by_extension) {
  if (!lines.next_filled()) return by_extension;
  return is_count(lines.text()) &&
         (by_extension ||
          (lines.next() && (value_of_key("properties", lines) || value_of_key("lattice", lines))));
}

std::vector<Lines> frames_of_xyz(Lines lines) {
  // No atom's line is one number, but a comment may be.
  return lines.split_before([comment_is_next = false](std::string_view line) mutable {
    comment_is_next = !comment_is_next && is_count(line);
    return comment_is_next;
  });
}

Particles read_xyz(Lines lines, const Request& request) {
  if (!lines.next_filled()) lines.refuse("the file is empty, with no count of atoms");
  const std::size_t count = lines.count(trimmed(lines.text()));
  if (!lines.next()) lines.refuse("the comment line is missing");
  std::vector<std::string> names{"species", "x", "y", "z"};
  std::vector<std::string> warnings;
  if (const auto properties = value_of_key("properties", lines)) {
    names = names_of_properties(*properties, lines);
  } else if (Lines first = lines; first.next_filled()) {
    const std::size_t width = split_words(first.text()).size();
    names.resize(std::max(width, names.size()));
    if (width == 5) names.back() = "q";
    if (width > 4 && request.positions.empty()) {
      require_usual_order(lines, request);
      warnings = check_unnamed_columns(lines, request.charges);
    }
  }
  const std::optional<FileCell> cell = cell_of(lines);
  const Columns columns(names, request, lines.message(""), Masses::yield_to_charges);
  Particles particles = read_counted_rows(lines, count, names.size(), columns);
  particles.cell = cell;
  particles.warnings = warnings;
  return particles;
}

}  // namespace shiftless::io
