#pragma once

#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// Some rows of a matrix that is stored by columns.
struct RowBlock {
  Span<double> matrix;
  int all_rows, first, rows;

  KOKKOS_FORCEINLINE_FUNCTION double& operator()(Index row, Index column) const {
    return matrix[column * all_rows + first + row];
  }
};

/// result = a * b, for `columns` columns; `a` is stored by columns.
template <class Exec>
void gemm(const Exec& exec, Span<const double> a, RowBlock b, RowBlock result, int columns);

}  // namespace shiftless::detail
