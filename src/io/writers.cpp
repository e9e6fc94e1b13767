#include "io/writers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

#include "io/lines.hpp"
#include "io/npy_format.hpp"
#include "io/output_file.hpp"

namespace shiftless::io {
namespace {

template <class T>
void append_bytes(std::string& out, T value, char byte_order) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
  if (byte_order != native_byte_order) std::reverse(out.end() - sizeof value, out.end());
}

/// Calls append(out, row, column) for each entry, and writes in blocks.
template <class Append>
void write_entries(OutputFile& file, std::size_t rows, std::size_t columns, const Append& append) {
  constexpr std::size_t block = 1 << 16;
  std::string out;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) append(out, row, column);
    if (out.size() < block) continue;
    file.write(out);
    out.clear();
  }
  file.write(out);
}

void write_npy(OutputFile& file, std::size_t rows, std::size_t columns, const Entries& entries) {
  std::string dictionary = "{'descr': '<f8', 'fortran_order': False, 'shape': (" +
                           std::to_string(rows) + ", " + std::to_string(columns) + "), }";
  constexpr std::uint16_t padded_length = 118;
  dictionary.resize(padded_length - 1, ' ');
  std::string start = std::string(npy_magic) + '\1' + '\0';
  append_bytes(start, padded_length, '<');
  file.write(start + dictionary + '\n');
  write_entries(file, rows, columns, [&](std::string& out, std::size_t row, std::size_t column) {
    append_bytes(out, entries(row, column), '<');
  });
}

void write_csv(OutputFile& file, const std::vector<std::string>& names, std::size_t rows,
               const Entries& entries) {
  const auto after = [&](std::size_t column) { return column + 1 == names.size() ? '\n' : ','; };
  for (std::size_t column = 0; column < names.size(); ++column)
    file.write(names[column] + after(column));
  write_entries(file, rows, names.size(),
                [&](std::string& out, std::size_t row, std::size_t column) {
                  std::array<char, 32> digits{};
                  out.append(digits.data(),
                             std::to_chars(digits.begin(), digits.end(), entries(row, column)).ptr);
                  out += after(column);
                });
}

}  // namespace

void write_table(const std::string& path, const std::vector<std::string>& names, std::size_t rows,
                 const Entries& entries) {
  OutputFile file(path);
  if (extension_of(path) == ".npy") {
    write_npy(file, rows, names.size(), entries);
  } else {
    write_csv(file, names, rows, entries);
  }
  file.commit();
}

void write_vtk(const std::string& path, std::size_t count, std::size_t dimension,
               const Entries& points, const Entries& results) {
  OutputFile file(path);
  const std::string n = std::to_string(count);
  const auto write_vectors = [&](const Entries& entries, std::size_t first) {
    write_entries(file, count, 3, [&](std::string& out, std::size_t row, std::size_t axis) {
      append_bytes(out, axis < dimension ? entries(row, first + axis) : 0.0, '>');
    });
  };
  file.write("# vtk DataFile Version 3.0\nShiftless results\nBINARY\nDATASET POLYDATA\nPOINTS " +
             n + " double\n");
  write_vectors(points, 0);
  file.write("\nVERTICES " + n + " " + std::to_string(2 * count) + "\n");
  write_entries(file, count, 2, [](std::string& out, std::size_t row, std::size_t column) {
    append_bytes(out, static_cast<std::int32_t>(column == 0 ? 1 : row), '>');
  });
  file.write("\nPOINT_DATA " + n + "\nSCALARS potential double 1\nLOOKUP_TABLE default\n");
  write_entries(file, count, 1, [&](std::string& out, std::size_t row, std::size_t) {
    append_bytes(out, results(row, 0), '>');
  });
  file.write("\nVECTORS gradient double\n");
  write_vectors(results, 1);
  file.write("\n");
  file.commit();
}

}  // namespace shiftless::io
