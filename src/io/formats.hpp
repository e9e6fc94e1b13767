// One reader for each format, and what they share.
#pragma once

#include <string_view>

#include "io/lines.hpp"
#include "io/particles.hpp"

namespace shiftless::io {

bool is_npy(std::string_view bytes);
bool is_lammps_dump(Lines lines);
bool is_xyz(Lines lines, bool by_extension);
bool is_pqr(Lines lines);

Particles read_npy(std::string_view bytes, const std::string& name, const Request& request);
Particles read_lammps_dump(Lines lines, const Request& request);
Particles read_xyz(Lines lines, const Request& request);
Particles read_pqr(Lines lines, const Request& request);
Particles read_table(Lines lines, const Request& request);

/// Which cells of a row hold x, y, z and the charge; -1 for none.
struct Columns {
  std::array<int, 3> axis{-1, -1, -1};
  int charge = -1;
};

/// Finds the columns by their names, which are in lower case, and refuses what is missing or
/// double.
Columns find_columns(const std::vector<std::string>& names, const Lines& at,
                     const Request& request);

void add_particle(Particles& particles, const std::array<double, 3>& point, double charge,
                  const Lines& at, const Request& request);

/// Reads exactly `count` rows of `width` words, and requires that nothing follows them.
Particles read_counted_rows(Lines& lines, std::size_t count, std::size_t width,
                            const Columns& columns, const Request& request);

}  // namespace shiftless::io
