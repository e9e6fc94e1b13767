// A matrix that is made of dense blocks with scattered rows and columns. A team applies it within
// a kernel, to a pack of vectors in its scratch memory.
#pragma once

#include "support/buffer.hpp"
#include "support/matrix.hpp"

namespace shiftless::detail {

/// Enough sums to hide a CPU's latency. On a GPU, each thread takes one.
template <class Exec>
inline constexpr int panel_height = Shape<Exec>::gpu ? 1 : 8;

struct PanelMatrix {
  /// A few rows of one block, stored by columns.
  struct Panel {
    int at, first_column, columns;
  };

  Span<const Panel> panels;
  Span<const double> values;
  /// The rows of each panel in turn, with -1 for padding; and the columns of each block.
  Span<const int> rows, columns;

  template <class Exec, class P>
  SHIFTLESS_OUT_OF_LINE void add_product(const Team<Exec>& team, const P* vectors,
                                         P* results) const {
    constexpr int height = panel_height<Exec>;
    team_for<Exec>(team, static_cast<int>(panels.size()), [&](int index) SHIFTLESS_INLINED {
      const Panel panel = panels[index];
      const double* entries = values.part(panel.at, panel.columns * height).data();
      const int* column = columns.part(panel.first_column, panel.columns).data();
      P sums[height];
      SHIFTLESS_UNROLL
      for (int i = 0; i < height; ++i) sums[i] = 0;
      for (int j = 0; j < panel.columns; ++j, entries += height) {
        prefetch(entries + 16 * height);
        const P x = vectors[column[j]];
        SHIFTLESS_UNROLL
        for (int i = 0; i < height; ++i) sums[i] += x * entries[i];
      }
      SHIFTLESS_UNROLL
      for (int i = 0; i < height; ++i) {
        const int row = rows[index * height + i];
        if (row >= 0) results[row] += sums[i];
      }
    });
    barrier<Exec>(team);
  }
};

/// Owns one in the execution space's memory.
template <class Exec>
class PanelMatrixStore {
 public:
  /// No two blocks share a row.
  void upload(const Exec& exec, const std::vector<ScatteredBlock>& blocks) {
    constexpr int height = panel_height<Exec>;
    std::vector<PanelMatrix::Panel> panels;
    std::vector<double> values;
    std::vector<int> rows;
    std::vector<int> columns;
    for (const ScatteredBlock& block : blocks) {
      for (int first = 0; first < block.values.rows(); first += height) {
        const int count = lesser(height, block.values.rows() - first);
        for (int i = 0; i < height; ++i) rows.push_back(i < count ? block.rows[first + i] : -1);
        panels.push_back({static_cast<int>(values.size()), static_cast<int>(columns.size()),
                          block.values.columns()});
        for (int j = 0; j < block.values.columns(); ++j) {
          for (int i = 0; i < height; ++i)
            values.push_back(i < count ? block.values(first + i, j) : 0);
        }
      }
      columns.insert(columns.end(), block.columns.begin(), block.columns.end());
    }
    matrix_ = {panels_.upload(exec, panels), values_.upload(exec, values), rows_.upload(exec, rows),
               columns_.upload(exec, columns)};
  }

  [[nodiscard]] const PanelMatrix& matrix() const { return matrix_; }

 private:
  PanelMatrix matrix_;
  Buffer<Exec, PanelMatrix::Panel> panels_{"shiftless::operators::panels"};
  Buffer<Exec, double> values_{"shiftless::operators::panel_values"};
  Buffer<Exec, int> rows_{"shiftless::operators::panel_rows"};
  Buffer<Exec, int> columns_{"shiftless::operators::panel_columns"};
};

}  // namespace shiftless::detail
