// One frame of a LAMMPS text dump.
#include <algorithm>
#include <cmath>

#include "io/formats.hpp"

namespace shiftless::io {
namespace {

struct DumpBox {
  FileCell cell;
  std::array<double, 3> low{};
};

DumpBox read_box(Lines& lines) {
  const auto heading = split_words(lines.text());
  const bool tilted = heading.size() == 9 && heading[3] == "xy";
  if (heading.size() != 6 && !tilted)
    lines.refuse("BOX BOUNDS must be followed by three boundary flags, such as pp pp ff");
  DumpBox box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.cell.periodic[axis] = heading[heading.size() - 3 + axis] == "pp";
    const auto numbers = split_words(lines.next_filled() ? lines.text() : "");
    if (numbers.size() != (tilted ? 3U : 2U))
      lines.refuse("expected the bounds of the box along one axis");
    box.low[axis] = lines.number(numbers[0]);
    box.cell.lengths[axis] = lines.number(numbers[1]) - box.low[axis];
    if (!(box.cell.lengths[axis] > 0) || std::isinf(box.cell.lengths[axis]))
      lines.refuse("the box has no positive, finite length");
    if (tilted && lines.number(numbers[2]) != 0)
      box.cell.objection = lines.message("the box is tilted, not orthorhombic");
  }
  return box;
}

Particles read_atoms(Lines& lines, std::size_t count, const DumpBox& box, const Request& request) {
  std::vector<std::string> names;
  for (const std::string_view word : split_words(lines.text())) names.push_back(lower_case(word));
  names.erase(names.begin(), names.begin() + 2);
  // Coordinates may be unwrapped (u) or scaled to the box (s).
  std::array<bool, 3> scaled{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    for (const char* suffix : {"", "u", "s", "su"}) {
      const auto found = std::find(names.begin(), names.end(), name + suffix);
      if (found == names.end()) continue;
      *found = name;
      scaled[axis] = suffix[0] == 's';
      if (scaled[axis] && !box.cell.objection.empty()) throw FileError(box.cell.objection);
      // A plane's scaled z says nothing.
      if (scaled[axis] && axis >= request.dimension) found->clear();
      break;
    }
  }
  Particles particles =
      read_counted_rows(lines, count, names.size(), find_columns(names, lines, request), request);
  for (std::size_t i = 0; i < particles.coordinates.size(); ++i) {
    const std::size_t axis = i % request.dimension;
    double& x = particles.coordinates[i];
    if (scaled[axis]) x = box.low[axis] + x * box.cell.lengths[axis];
    if (!std::isfinite(x)) lines.refuse("a scaled coordinate is beyond the range of a double");
  }
  particles.cell = box.cell;
  return particles;
}

}  // namespace

bool is_lammps_dump(Lines lines) {
  return lines.next_filled() && starts_with(trimmed(lines.text()), "ITEM: ");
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
