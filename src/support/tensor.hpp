#pragma once

#include <array>
#include <cmath>

#include "shiftless/detail/support/symmetric.hpp"

namespace shiftless::detail {

/// A 3 x 3 matrix on the host.
struct Tensor {
  std::array<std::array<double, 3>, 3> rows{};

  /// From anything that takes a row and a column.
  template <class Entry>
  static Tensor of(const Entry& entry) {
    Tensor tensor;
    for (int i = 0; i < 9; ++i) tensor.rows[i / 3][i % 3] = entry(i / 3, i % 3);
    return tensor;
  }

  static Tensor identity() {
    return of([](int a, int b) { return a == b ? 1 : 0; });
  }
  static Tensor of_rows(const double (&rows)[3][3]) {
    return of([&](int a, int b) { return rows[a][b]; });
  }

  double operator()(int row, int column) const { return rows[row][column]; }

  [[nodiscard]] Tensor transposed() const {
    return of([&](int a, int b) { return rows[b][a]; });
  }

  [[nodiscard]] double trace() const { return rows[0][0] + rows[1][1] + rows[2][2]; }

  /// Frobenius's.
  [[nodiscard]] double norm() const {
    double norm = 0;
    for (int i = 0; i < 9; ++i) norm = std::hypot(norm, rows[i / 3][i % 3]);
    return norm;
  }

  friend Tensor operator+(const Tensor& x, const Tensor& y) {
    return of([&](int a, int b) { return x(a, b) + y(a, b); });
  }
  friend Tensor operator-(const Tensor& x, const Tensor& y) { return x + -1 * y; }
  friend Tensor operator*(double factor, const Tensor& x) {
    return of([&](int a, int b) { return factor * x(a, b); });
  }
  friend Tensor operator*(const Tensor& x, const Tensor& y) {
    return of(
        [&](int a, int b) { return x(a, 0) * y(0, b) + x(a, 1) * y(1, b) + x(a, 2) * y(2, b); });
  }
};

}  // namespace shiftless::detail
