// A strided array of double or float. This header needs no Kokkos, so that bindings can use it.
#pragma once

#include <cstdint>

#if defined(__CUDACC__) || defined(__HIPCC__)
#define SHIFTLESS_ANYWHERE __attribute__((host, device))
#else
#define SHIFTLESS_ANYWHERE
#endif

namespace shiftless::detail {

using Index = std::int64_t;

/// Indexed by point, charge vector and axis.
struct ArrayRef {
  bool present = false;
  bool is_float = false;
  void* data = nullptr;
  Index rows = 0, columns = 1, axes = 1;
  Index row_stride = 0, column_stride = 0, axis_stride = 0;

  /// Contiguous doubles: vector by vector, then point by point.
  static ArrayRef by_rows(const double* data, Index rows, Index axes = 1, Index vectors = 1) {
    return {true, false, const_cast<double*>(data), rows, vectors, axes, axes, rows * axes, 1};
  }

  /// Contiguous doubles: vector by vector, then axis by axis.
  static ArrayRef by_columns(const double* data, Index rows, Index axes = 1, Index vectors = 1) {
    return {true, false, const_cast<double*>(data), rows, vectors, axes, 1, rows * axes, rows};
  }

  SHIFTLESS_ANYWHERE double operator()(Index row, Index column, Index axis) const {
    const Index at = row * row_stride + column * column_stride + axis * axis_stride;
    return is_float ? static_cast<const float*>(data)[at] : static_cast<const double*>(data)[at];
  }

  SHIFTLESS_ANYWHERE void set(Index row, Index column, Index axis, double value) const {
    const Index at = row * row_stride + column * column_stride + axis * axis_stride;
    if (is_float) {
      static_cast<float*>(data)[at] = static_cast<float>(value);
    } else {
      static_cast<double*>(data)[at] = value;
    }
  }
};

/// The arguments of one evaluation.
struct Arguments {
  ArrayRef charges, dipoles, potential, gradient;
  bool with_virial = false;
};

}  // namespace shiftless::detail
