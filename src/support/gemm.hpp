#pragma once

#include "support/buffer.hpp"
#include "support/host_loop.hpp"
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
  /// Given each block's rows and columns. Calls write(a block's index, its values), which are
  /// zeros, on the host's threads.
  template <class Write>
  void generate(const Exec& exec, const std::vector<std::pair<int, int>>& shapes,
                const Write& write) {
    Index size = 0;
    matrix_ = {};
    for (const auto& [rows, columns] : shapes) {
      matrix_.blocks[matrix_.count++] = {size, matrix_.rows, rows, matrix_.columns, columns};
      size += Index{rows} * columns;
      matrix_.rows += rows;
      matrix_.columns += columns;
    }
    const Span<Real> values = values_.resize(exec, size);
    std::vector<Real> staged(runs_on_host<Exec> ? 0 : size);
    const Span<Real> on_host = runs_on_host<Exec> ? values : Span<Real>(staged.data(), size);
    host_loop(exec)(matrix_.count, [&](int index) {
      const auto& block = matrix_.blocks[index];
      const Span<Real> own = on_host.part(block.at, Index{block.rows} * block.columns);
      std::fill_n(own.data(), own.size(), Real{0});
      write(index, own);
    });
    if (!runs_on_host<Exec>) copy_from_host(exec, staged.data(), values);
    matrix_.values = values;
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
