// One writer for each format, and what they share.
#pragma once

#include <algorithm>

#include "io/npy_format.hpp"
#include "io/output_file.hpp"
#include "io/results.hpp"

namespace shiftless::io {

void write_csv(OutputFile& file, const Results& results);
void write_xyz(OutputFile& file, const Results& results);
void write_npy(OutputFile& file, const Results& results);
void write_npz(OutputFile& file, const Results& results);
void write_vtk(OutputFile& file, const Results& results);
void write_vtu(OutputFile& file, const Results& results);

/// As numbers, unless that would change one, as it would 007.
std::optional<Field> as_numbers(const Label& label);
/// For a format that can hold text too. Names such as 1E5 stay text, unless they are among reals.
bool is_numeric(const Label& label);
/// The labels, which must be numbers.
std::vector<Field> labels_as_numbers(const Results& results);

template <class T>
void append_bytes(std::string& out, T value, char byte_order = '<') {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
  if (byte_order != native_byte_order) std::reverse(out.end() - sizeof value, out.end());
}

/// Calls append(out, row) for each row, and writes in blocks.
template <class Sink, class Append>
void write_rows(Sink& sink, std::size_t rows, const Append& append) {
  constexpr std::size_t block = 1 << 16;
  std::string out;
  for (std::size_t row = 0; row < rows; ++row) {
    append(out, row);
    if (out.size() < block) continue;
    sink.write(out);
    out.clear();
  }
  sink.write(out);
}

/// Of a scalar, vector or tensor, once a plane is put into space.
inline std::size_t width_in_space(std::size_t width, std::size_t dimension) {
  return width == 1 ? 1 : width == dimension ? 3 : 9;
}

/// Calls take(value) for each of a row's components in space.
template <class Take>
void in_space(const std::vector<double>& values, std::size_t width, std::size_t dimension,
              std::size_t row, const Take& take) {
  for (std::size_t i = 0; i < width_in_space(width, dimension); ++i) {
    const bool exists = i % 3 < dimension && i / 3 < dimension;
    take(exists ? values[row * width + i / 3 * dimension + i % 3] : 0.0);
  }
}

}  // namespace shiftless::io
