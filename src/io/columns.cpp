#include <algorithm>

#include "io/formats.hpp"

namespace shiftless::io {
namespace {

int find_column(const std::vector<std::string>& names, const std::vector<std::string>& aliases,
                const Lines& at, const std::string& remedy) {
  int found = -1;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (std::find(aliases.begin(), aliases.end(), names[i]) == aliases.end()) continue;
    if (found >= 0) {
      at.refuse("the columns " + excerpt(names[found]) + " and " + excerpt(names[i]) +
                " could both be meant; " + remedy);
    }
    found = static_cast<int>(i);
  }
  return found;
}

}  // namespace

Columns find_columns(const std::vector<std::string>& names, const Lines& at,
                     const Request& request) {
  Columns columns;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    columns.axis[axis] = find_column(names, {name}, at, "rename one");
    if (columns.axis[axis] < 0 && axis < request.dimension) {
      at.refuse("there is no column called " + name +
                (axis == 2 ? "; for points in a plane, pass --dim 2" : ""));
    }
  }
  if (!request.charges) return columns;
  std::vector<std::string> aliases{"q", "charge", "charges", "initial_charges",
                                   "m", "mass",   "masses"};
  if (!request.charge_column.empty()) aliases = {lower_case(request.charge_column)};
  columns.charge = find_column(names, aliases, at, "choose one with --charge-column");
  if (columns.charge < 0) {
    at.refuse(
        request.charge_column.empty()
            ? "there is no column called q, charge, m or mass; name another with --charge-column"
            : "there is no column called " + request.charge_column);
  }
  return columns;
}

void add_particle(Particles& particles, const std::array<double, 3>& point, double charge,
                  const Lines& at, const Request& request) {
  if (request.dimension == 2 && point[2] != 0)
    at.refuse("z is not zero, but the points must lie in a plane");
  for (int axis = 0; axis < request.dimension; ++axis) particles.coordinates.push_back(point[axis]);
  if (request.charges) particles.charges.push_back(charge);
}

Particles read_counted_rows(Lines& lines, std::size_t count, std::size_t width,
                            const Columns& columns, const Request& request) {
  const std::string claim = "the header claims " + std::to_string(count) + " atoms, but the file ";
  // Each word takes a character and a separator.
  if (count > (lines.bytes_left() + 1) / (2 * width)) lines.refuse(claim + "is too short for that");
  Particles particles;
  std::vector<std::string_view> words;
  for (std::size_t row = 0; row < count; ++row) {
    if (!lines.next_filled()) lines.refuse(claim + "ends after " + std::to_string(row));
    split_words(lines.text(), words);
    if (words.size() != width) {
      lines.refuse("expected " + std::to_string(width) + " columns, found " +
                   std::to_string(words.size()));
    }
    const auto value = [&](int column) { return column < 0 ? 0 : lines.number(words[column]); };
    add_particle(particles,
                 {value(columns.axis[0]), value(columns.axis[1]), value(columns.axis[2])},
                 value(columns.charge), lines, request);
  }
  if (lines.next_filled()) lines.refuse(claim + "goes on; it must hold a single frame");
  return particles;
}

}  // namespace shiftless::io
