#pragma once

#include <functional>
#include <string>
#include <vector>

namespace shiftless::io {

/// Numbers by row and column.
using Entries = std::function<double(std::size_t row, std::size_t column)>;

/// As .npy if the path ends so, and else as CSV that reads back to the same bits.
void write_table(const std::string& path, const std::vector<std::string>& names, std::size_t rows,
                 const Entries& entries);

/// VTK's legacy binary format. `results` has the potential, then the gradient.
void write_vtk(const std::string& path, std::size_t count, std::size_t dimension,
               const Entries& points, const Entries& results);

}  // namespace shiftless::io
