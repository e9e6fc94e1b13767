// .npy, and .npz, which is a zip archive of them.
#include <zlib.h>

#include <cmath>
#include <cstdint>

#include "io/writers.hpp"

namespace shiftless::io {
namespace {

std::string npy_header(const std::string& type, const std::vector<std::size_t>& shape) {
  std::string extents;
  for (const std::size_t extent : shape)
    extents += (extents.empty() ? "" : ", ") + std::to_string(extent);
  std::string dictionary = "{'descr': '" + type + "', 'fortran_order': False, 'shape': (" +
                           extents + (shape.size() == 1 ? ",), }" : "), }");
  constexpr std::uint16_t padded_length = 118;
  dictionary.resize(padded_length - 1, ' ');
  std::string start = std::string(npy_magic) + '\1' + '\0';
  append_bytes(start, padded_length);
  return start + dictionary + '\n';
}

template <class... T>
std::string bytes_of(T... values) {
  std::string bytes;
  (append_bytes(bytes, values), ...);
  return bytes;
}

/// Stores without compression, and with the 64-bit fields that members beyond 4 GB need. The
/// records are those of PKWARE's APPNOTE, sections 4.3 and 4.5.3.
class ZipArchive {
  using U16 = std::uint16_t;
  using U32 = std::uint32_t;
  using U64 = std::uint64_t;
  static constexpr U16 version = 45, first_date = 33;
  static constexpr U32 see_extra = 0xFFFFFFFF;

 public:
  explicit ZipArchive(OutputFile& file) : file_(file) {}

  void add(const std::string& name, const std::string& bytes) {
    const U64 size = bytes.size();
    const auto crc =
        static_cast<U32>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), size));
    const std::string shared = bytes_of(version, U16{0}, U16{0}, U16{0}, first_date, crc, see_extra,
                                        see_extra, static_cast<U16>(name.size()));
    const std::string local =
        "PK\3\4" + shared + bytes_of(U16{20}) + name + bytes_of(U16{1}, U16{16}, size, size);
    directory_ += "PK\1\2" + bytes_of(version) + shared +
                  bytes_of(U16{28}, U16{0}, U16{0}, U16{0}, U32{0}, see_extra) + name +
                  bytes_of(U16{1}, U16{24}, size, size, offset_);
    file_.write(local);
    file_.write(bytes);
    offset_ += local.size() + size;
    ++members_;
  }

  void finish() {
    const U64 size = directory_.size();
    file_.write(
        directory_ + "PK\6\6" +
        bytes_of(U64{44}, version, version, U32{0}, U32{0}, members_, members_, size, offset_) +
        "PK\6\7" + bytes_of(U32{0}, offset_ + size, U32{1}) + "PK\5\6" +
        bytes_of(U16{0}, U16{0}, U16{0xFFFF}, U16{0xFFFF}, see_extra, see_extra, U16{0}));
  }

 private:
  OutputFile& file_;
  std::string directory_;
  U64 offset_ = 0, members_ = 0;
};

template <class T>
std::string npy_of(const std::vector<double>& values, const std::vector<std::size_t>& shape) {
  std::string bytes = npy_header(std::is_integral_v<T> ? "<i8" : "<f8", shape);
  for (const double value : values) append_bytes(bytes, static_cast<T>(value));
  return bytes;
}

std::string npy_of(const Label& label) {
  const std::vector<std::size_t> shape{label.values.size()};
  if (const auto numbers = is_numeric(label) ? as_numbers(label) : std::nullopt) {
    const std::vector<double>& values = numbers->values;
    return std::all_of(values.begin(), values.end(), [](double x) { return x == std::floor(x); })
               ? npy_of<std::int64_t>(values, shape)
               : npy_of<double>(values, shape);
  }
  std::size_t longest = 1;
  for (const std::string& text : label.values) longest = std::max(longest, text.size());
  std::string bytes = npy_header("<U" + std::to_string(longest), shape);
  for (const std::string& text : label.values) {
    std::u32string points = code_points_of(text);
    points.resize(longest);
    for (const char32_t point : points) append_bytes(bytes, point);
  }
  return bytes;
}

}  // namespace

void write_npy(OutputFile& file, const Results& results) {
  const std::vector<Field> labels = labels_as_numbers(results);
  std::size_t width = labels.size();
  for (const Field& field : results.fields) width += field.width();
  file.write(npy_header("<f8", {results.rows(), width}));
  write_rows(file, results.rows(), [&](std::string& out, std::size_t row) {
    for (const Field& label : labels) append_bytes(out, label.values[row]);
    for (const Field& field : results.fields) {
      for (std::size_t i = 0; i < field.width(); ++i)
        append_bytes(out, field.values[row * field.width() + i]);
    }
  });
}

void write_npz(OutputFile& file, const Results& results) {
  ZipArchive archive(file);
  const std::size_t dimension = results.dimension;
  archive.add("positions.npy", npy_of<double>(results.points, {results.rows(), dimension}));
  for (const Label& label : results.labels) archive.add(label.name + ".npy", npy_of(label));
  for (const Field& field : results.fields) {
    std::vector<std::size_t> shape{results.rows()};
    for (std::size_t width = field.width(); width > 1; width /= dimension)
      shape.push_back(dimension);
    archive.add(field.name + ".npy", npy_of<double>(field.values, shape));
  }
  archive.finish();
}

}  // namespace shiftless::io
