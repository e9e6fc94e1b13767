// VTK's legacy format and its XML one, both binary, with a vertex at each target.
#include <cstdint>

#include "io/writers.hpp"

namespace shiftless::io {
namespace {

template <class Sink>
void write_in_space(Sink& sink, const std::vector<double>& values, std::size_t width,
                    const Results& results, char byte_order) {
  write_rows(sink, results.rows(), [&](std::string& out, std::size_t row) {
    in_space(values, width, results.dimension, row,
             [&](double value) { append_bytes(out, value, byte_order); });
  });
}

/// The fields, then the labels.
template <class Write>
void for_each_field(const Results& results, const Write& write) {
  for (const Field& field : results.fields) write(field);
  for (const Field& field : labels_as_numbers(results)) write(field);
}

/// An array's size and bytes, in base64.
class DataArray {
 public:
  DataArray(OutputFile& file, const std::string& attributes, std::uint64_t bytes) : file_(file) {
    file.write("<DataArray " + attributes + " format=\"binary\">");
    append_bytes(pending_, bytes);
  }

  void write(std::string_view bytes) {
    pending_ += bytes;
    encode(pending_.size() / 3 * 3);
  }

  void finish() {
    encode(pending_.size());
    file_.write("</DataArray>\n");
  }

 private:
  void encode(std::size_t count) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string out;
    for (std::size_t at = 0; at < count; at += 3) {
      std::uint32_t bits = 0;
      for (std::size_t i = at; i < at + 3; ++i)
        bits = bits << 8U | (i < count ? static_cast<unsigned char>(pending_[i]) : 0U);
      for (std::size_t i = 0; i < 4; ++i)
        out += at + i <= count ? digits[bits >> (18 - 6 * i) & 63U] : '=';
    }
    file_.write(out);
    pending_.erase(0, count);
  }

  OutputFile& file_;
  std::string pending_;
};

}  // namespace

void write_vtk(OutputFile& file, const Results& results) {
  const std::string n = std::to_string(results.rows());
  file.write("# vtk DataFile Version 3.0\nShiftless results\nBINARY\nDATASET POLYDATA\nPOINTS " +
             n + " double\n");
  write_in_space(file, results.points, results.dimension, results, '>');
  file.write("\nVERTICES " + n + " " + std::to_string(2 * results.rows()) + "\n");
  write_rows(file, results.rows(), [](std::string& out, std::size_t row) {
    append_bytes(out, std::int32_t{1}, '>');
    append_bytes(out, static_cast<std::int32_t>(row), '>');
  });
  file.write("\nPOINT_DATA " + n + "\n");
  for_each_field(results, [&](const Field& field) {
    const std::size_t width = width_in_space(field.width(), results.dimension);
    file.write(width == 1 ? "SCALARS " + field.name + " double 1\nLOOKUP_TABLE default\n"
                          : (width == 3 ? "VECTORS " : "TENSORS ") + field.name + " double\n");
    write_in_space(file, field.values, field.width(), results, '>');
    file.write("\n");
  });
}

void write_vtu(OutputFile& file, const Results& results) {
  const std::size_t rows = results.rows();
  const auto write_field = [&](const std::string& name, const std::vector<double>& values,
                               std::size_t width) {
    const std::size_t components = width_in_space(width, results.dimension);
    const std::string shape =
        width == 1 ? "" : " NumberOfComponents=\"" + std::to_string(components) + '"';
    DataArray array(file, R"(type="Float64" Name=")" + name + '"' + shape,
                    rows * components * sizeof(double));
    write_in_space(array, values, width, results, '<');
    array.finish();
  };
  const auto write_sequence = [&](const std::string& attributes, auto first, int step) {
    DataArray array(file, attributes, rows * sizeof first);
    write_rows(array, rows, [&](std::string& out, std::size_t row) {
      append_bytes(out, static_cast<decltype(first)>(first + step * row));
    });
    array.finish();
  };
  const std::string n = '"' + std::to_string(rows) + '"';
  file.write(
      R"(<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">)"
      "\n<UnstructuredGrid>\n<Piece NumberOfPoints=" +
      n + " NumberOfCells=" + n + ">\n<Points>\n");
  write_field("Points", results.points, results.dimension);
  file.write("</Points>\n<Cells>\n");
  constexpr std::uint8_t vertex = 1;
  write_sequence(R"(type="Int64" Name="connectivity")", std::int64_t{0}, 1);
  write_sequence(R"(type="Int64" Name="offsets")", std::int64_t{1}, 1);
  write_sequence(R"(type="UInt8" Name="types")", vertex, 0);
  file.write("</Cells>\n<PointData>\n");
  for_each_field(results,
                 [&](const Field& field) { write_field(field.name, field.values, field.width()); });
  file.write("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

}  // namespace shiftless::io
