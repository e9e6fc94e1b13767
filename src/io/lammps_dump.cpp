// A text dump of LAMMPS.
#include <algorithm>
#include <cmath>

#include "io/columns.hpp"
#include "io/formats.hpp"

namespace shiftless::io {
namespace {

using Vector = std::array<double, 3>;

struct DumpBox {
  FileCell cell;
  Vector origin{};

  [[nodiscard]] bool is_tilted() const {
    const auto& [a, b, c] = cell.vectors;
    return a[1] != 0 || a[2] != 0 || b[0] != 0 || b[2] != 0 || c[0] != 0 || c[1] != 0;
  }
};

/// The bounds are those of a straight box around the tilted one.
void set_from_bounds(const std::array<std::array<double, 4>, 3>& rows, DumpBox& box) {
  const double xy = rows[0][2];
  const double xz = rows[1][2];
  const double yz = rows[2][2];
  const Vector below{std::min({0.0, xy, xz, xy + xz}), std::min(0.0, yz), 0};
  const Vector above{std::max({0.0, xy, xz, xy + xz}), std::max(0.0, yz), 0};
  box.cell.vectors = {{{0, 0, 0}, {xy, 0, 0}, {xz, yz, 0}}};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.origin[axis] = rows[axis][0] - below[axis];
    box.cell.vectors[axis][axis] = rows[axis][1] - above[axis] - box.origin[axis];
  }
}

DumpBox read_box(Lines& lines) {
  const auto heading = split_words(lines.text());
  const bool has_tilts = heading.size() >= 6 && heading[3] == "xy";
  const bool has_vectors = heading.size() >= 5 && heading[3] == "abc";
  const std::size_t flags = heading.size() - (has_tilts ? 6 : has_vectors ? 5 : 3);
  if (flags != 0 && flags != 3)
    lines.refuse("BOX BOUNDS must be followed by three boundary flags, such as pp pp ff");
  DumpBox box;
  if (flags == 0) box.cell.flags = FileCell::Flags::missing;
  std::array<std::array<double, 4>, 3> rows{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.cell.periodic[axis] = flags > 0 && heading[heading.size() - 3 + axis] == "pp";
    const auto numbers = split_words(lines.next_filled() ? lines.text() : "");
    if (numbers.size() != (has_vectors ? 4U : has_tilts ? 3U : 2U))
      lines.refuse("expected the bounds of the box along one axis");
    std::array<double, 4>& row = rows[axis];
    for (std::size_t i = 0; i < numbers.size(); ++i) row[i] = lines.number(numbers[i]);
    if (!has_vectors && (!(row[1] > row[0]) || std::isinf(row[1] - row[0])))
      lines.refuse("the box has no positive, finite length");
    box.cell.vectors[axis] = {row[0], row[1], row[2]};
    box.origin[axis] = row[3];
  }
  if (has_vectors) return box;
  set_from_bounds(rows, box);
  if (!(box.cell.vectors[0][0] > 0 && box.cell.vectors[1][1] > 0))
    lines.refuse("the box's tilts are larger than its bounds allow");
  return box;
}

void unscale(const DumpBox& box, const std::array<bool, 3>& scaled, std::size_t dimension,
             const Lines& at, std::vector<double>& coordinates) {
  for (std::size_t first = 0; first < coordinates.size(); first += dimension) {
    Vector given{};
    std::copy_n(&coordinates[first], dimension, given.begin());
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      if (!scaled[axis]) continue;
      double& x = coordinates[first + axis] = box.origin[axis];
      for (std::size_t i = 0; i < dimension; ++i) x += given[i] * box.cell.vectors[i][axis];
      if (!std::isfinite(x)) at.refuse("a scaled coordinate is beyond the range of a double");
    }
  }
}

Particles read_atoms(Lines& lines, std::size_t count, const DumpBox& box, const Request& request) {
  if (!request.positions.empty()) lines.refuse("a dump names its columns, and takes no --columns");
  std::vector<std::string> names;
  for (const std::string_view word : split_words(lines.text())) names.push_back(lower_case(word));
  names.erase(names.begin(), names.begin() + 2);
  // Coordinates may be unwrapped (u) or scaled to the box (s).
  std::vector<std::string> suffixes{"", "u", "s", "su"};
  std::stable_partition(suffixes.begin(), suffixes.end(), [&](const std::string& suffix) {
    const auto has = [&](const char* axis) {
      return std::count(names.begin(), names.end(), axis + suffix) > 0;
    };
    return has("x") && has("y") && (request.dimension == 2 || has("z"));
  });
  std::array<bool, 3> scaled{};
  std::array<bool, 3> unwrapped{};
  std::vector<std::pair<std::string, std::string>> spellings;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    for (const std::string& suffix : suffixes) {
      const auto found = std::find(names.begin(), names.end(), name + suffix);
      if (found == names.end()) continue;
      if (!suffix.empty()) std::replace(names.begin(), names.end(), name, "wrapped " + name);
      spellings.emplace_back(name, std::exchange(*found, name));
      scaled[axis] = suffix[0] == 's';
      unwrapped[axis] = suffix == "u";
      // A plane's scaled z says nothing.
      if (scaled[axis] && axis >= request.dimension) found->clear();
      break;
    }
  }
  const auto scaled_axes = std::count(scaled.begin(), scaled.begin() + request.dimension, true);
  if (box.is_tilted() && scaled_axes > 0 && scaled_axes < request.dimension)
    lines.refuse("in a tilted box, all coordinates must be scaled, or none");
  if (scaled_axes > 0 && request.dimension == 2 &&
      (box.cell.vectors[2][0] != 0 || box.cell.vectors[2][1] != 0))
    lines.refuse("scaled coordinates of a plane need a box that is not tilted along z");
  for (int i = 0; i < request.dimension * request.dimension; ++i) {
    const int vector = i / request.dimension;
    const int axis = i % request.dimension;
    const bool may_repeat = box.cell.periodic[vector] || box.cell.flags == FileCell::Flags::missing;
    if (may_repeat && box.cell.vectors[vector][axis] != 0 && unwrapped[vector] != unwrapped[axis])
      lines.refuse(
          "in this tilted box, a mix of wrapped and unwrapped coordinates is no image of the atom");
  }

  const Columns columns(names, request, lines.message(""), Masses::yield_to_charges);
  Particles particles = read_counted_rows(lines, count, names.size(), columns);
  for (const auto& [name, given] : spellings) {
    const std::size_t at = particles.columns.find(excerpt(name));
    if (at != std::string::npos) particles.columns.replace(at + 1, 1, given);
  }
  unscale(box, scaled, request.dimension, lines, particles.coordinates);
  particles.cell = box.cell;
  return particles;
}

}  // namespace

bool is_lammps_dump(Lines lines) {
  return lines.next_filled() && starts_with(trimmed(lines.text()), "ITEM: ");
}

std::vector<Lines> frames_of_lammps_dump(Lines lines) {
  return lines.split_before([may_start = true](std::string_view line) mutable {
    line = trimmed(line);
    return starts_with(line, "ITEM: ") &&
           std::exchange(may_start, starts_with(line, "ITEM: ATOMS"));
  });
}

Particles read_lammps_dump(Lines lines, const Request& request) {
  std::optional<std::size_t> count;
  std::optional<DumpBox> box;
  while (lines.next_filled()) {
    const std::string_view item = trimmed(lines.text());
    if (starts_with(item, "ITEM: ATOMS")) {
      if (!count || !box) lines.refuse("NUMBER OF ATOMS and BOX BOUNDS must come before ATOMS");
      return read_atoms(lines, *count, *box, request);
    }
    if (starts_with(item, "ITEM: BOX BOUNDS")) {
      box = read_box(lines);
    } else if (!starts_with(item, "ITEM: ") || !lines.next_filled()) {
      lines.refuse("expected an ITEM and its value");
    } else if (item == "ITEM: NUMBER OF ATOMS") {
      count = lines.count(trimmed(lines.text()));
    }
  }
  lines.refuse("the file ends before ITEM: ATOMS");
}

}  // namespace shiftless::io
