#pragma once

#include "support/buffer.hpp"
#include "support/matrix.hpp"

namespace shiftless::detail {

/// A matrix of a few dense blocks along its diagonal, each stored by columns.
struct BlockDiagonal {
  struct Block {
    Index at;
    int first_row, rows, first_column, columns;
  };

  Span<const double> values;
  int rows = 0, columns = 0, count = 0;
  Block blocks[8]{};
};

/// Owns one in the execution space's memory.
template <class Exec>
class BlockDiagonalStore {
 public:
  void upload(const Exec& exec, const std::vector<Matrix>& blocks) {
    std::vector<double> values;
    matrix_ = {};
    for (const Matrix& block : blocks) {
      matrix_.blocks[matrix_.count++] = {static_cast<Index>(values.size()), matrix_.rows,
                                         block.rows(), matrix_.columns, block.columns()};
      values.insert(values.end(), block.values().begin(), block.values().end());
      matrix_.rows += block.rows();
      matrix_.columns += block.columns();
    }
    matrix_.values = values_.upload(exec, values);
  }

  [[nodiscard]] const BlockDiagonal& matrix() const { return matrix_; }

 private:
  BlockDiagonal matrix_;
  Buffer<Exec, double> values_{"shiftless::operators::matrix"};
};

/// result = a * b, for `columns` columns.
template <class Exec>
void gemm(const Exec& exec, const BlockDiagonal& a, Span<double> b, Span<double> result,
          int columns);

}  // namespace shiftless::detail
