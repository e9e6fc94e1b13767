#pragma once

#include "shiftless/detail/support/kokkos_versions.hpp"

namespace shiftless::detail {

/// A symmetric 3 x 3 tensor.
template <class T>
struct SymmetricOf {
  /// xx, yy, zz, and then yz, zx, xy.
  T parts[6]{0.0, 0.0, 0.0, 0.0, 0.0, 0.0};

  /// Adds an outer product that is symmetric, or is one term of a sum that is.
  KOKKOS_FORCEINLINE_FUNCTION void add_product(const T (&a)[3], const T (&b)[3]) {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      parts[axis] += a[axis] * b[axis];
      parts[3 + axis] += a[(axis + 1) % 3] * b[(axis + 2) % 3];
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(const SymmetricOf& other, const T& factor) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < 6; ++i) parts[i] += factor * other.parts[i];
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_to_diagonal(const T& value) {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) parts[axis] += value;
  }

  KOKKOS_INLINE_FUNCTION void join(const SymmetricOf& other) { add(other, 1.0); }

  KOKKOS_FORCEINLINE_FUNCTION static constexpr int index_of(int row, int column) {
    return row == column ? row : 6 - row - column;
  }
  KOKKOS_FORCEINLINE_FUNCTION const T& operator()(int row, int column) const {
    return parts[index_of(row, column)];
  }
};
using Symmetric = SymmetricOf<double>;

}  // namespace shiftless::detail
