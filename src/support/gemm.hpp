#pragma once

#include "support/buffer.hpp"
#include "support/matrix.hpp"

namespace shiftless::detail {

/// A matrix of a few dense blocks along its diagonal, each stored by columns.
template <class Real>
struct BlockDiagonal {
  struct Block {
    Index at;
    int first_row, rows, first_column, columns;
  };

  Span<const Real> values;
  int rows = 0, columns = 0, count = 0;
  Block blocks[8]{};
};

/// Owns one in the execution space's memory.
template <class Exec, class Real>
class BlockDiagonalStore {
 public:
  void upload(const Exec& exec, const std::vector<Matrix>& blocks) {
    std::vector<Real> values;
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

  [[nodiscard]] const BlockDiagonal<Real>& matrix() const { return matrix_; }

 private:
  BlockDiagonal<Real> matrix_;
  Buffer<Exec, Real> values_{"shiftless::operators::matrix"};
};

/// result = a * b, for `columns` columns.
template <class Exec, class Real>
void gemm(const Exec& exec, const BlockDiagonal<Real>& a, Span<Real> b, Span<Real> result,
          int columns);

}  // namespace shiftless::detail
