// A table of results, and the formats in which it can be written.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace shiftless::io {

struct Field {
  std::string name;
  /// One for each component: a scalar, a vector or a tensor.
  std::vector<std::string> columns;
  /// Row by row.
  std::vector<double> values{};

  [[nodiscard]] std::size_t width() const { return columns.size(); }
};

struct Label {
  std::string name;
  std::vector<std::string> values{};
};

struct Results {
  struct Frame {
    std::size_t rows = 0;
    /// Zeros for an axis that is not periodic.
    std::array<std::array<double, 3>, 3> cell{};
    std::optional<double> energy{};
  };

  std::size_t dimension = 3;
  /// Only for the formats that hold them.
  std::vector<double> points{};
  std::vector<Label> labels{};
  std::vector<Field> fields{};
  /// Their rows follow each other.
  std::vector<Frame> frames{};

  [[nodiscard]] std::size_t rows() const {
    return fields.front().values.size() / fields.front().width();
  }
};

enum class OutputFormat { csv, npy, npz, vtk, vtu, xyz };

OutputFormat output_format_of(const std::string& path);
inline bool holds_points(OutputFormat format) {
  return format != OutputFormat::csv && format != OutputFormat::npy;
}

/// Refuses text that the format cannot hold.
void require_room_for(const Label& label, OutputFormat format);

void write_results(const std::string& path, OutputFormat format, const Results& results);

}  // namespace shiftless::io
