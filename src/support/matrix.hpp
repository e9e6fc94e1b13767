// Small dense matrices on the host, for building operators. LAPACK does the factorisations.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace shiftless::detail {

/// Stored by columns.
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns)
      : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns) {}

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  double* column(int j) { return values_.data() + static_cast<std::size_t>(j) * rows_; }
  [[nodiscard]] const double* column(int j) const {
    return values_.data() + static_cast<std::size_t>(j) * rows_;
  }
  double& operator()(int i, int j) { return column(j)[i]; }
  double operator()(int i, int j) const { return column(j)[i]; }

  /// The matrix whose entries are entry(i, j).
  template <class Entry>
  static Matrix generate(int rows, int columns, const Entry& entry) {
    Matrix matrix(rows, columns);
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < rows; ++i) matrix(i, j) = entry(i, j);
    }
    return matrix;
  }

  static Matrix identity(int rows, int columns) {
    Matrix matrix(rows, columns);
    for (int i = 0; i < rows && i < columns; ++i) matrix(i, i) = 1;
    return matrix;
  }

  /// Multiplies each entry by factor(i, j).
  template <class Factor>
  void scale(const Factor& factor) {
    for (int j = 0; j < columns_; ++j) {
      for (int i = 0; i < rows_; ++i) (*this)(i, j) *= factor(i, j);
    }
  }

  /// The same values in another shape.
  void reshape(int rows) {
    columns_ = static_cast<int>(values_.size() / rows);
    rows_ = rows;
  }

 private:
  int rows_ = 0, columns_ = 0;
  std::vector<double> values_;
};

/// Some rows and columns of a larger matrix.
struct ScatteredBlock {
  Matrix values;
  std::vector<int> rows, columns;
};

enum class Use { plain, transposed };

/// c = a * b, for an m x k matrix `a` and n columns, which in `b` and `c` are the given strides
/// apart.
template <class Real>
void multiply(int m, int n, int k, const Real* a, const Real* b, int b_stride, Real* c,
              int c_stride);

Matrix product(const Matrix& a, Use use_a, const Matrix& b, Use use_b);
/// c += a * b
void add_product(const Matrix& a, Use use_a, const Matrix& b, Use use_b, Matrix& c);
Matrix transposed(const Matrix& matrix);

/// A matrix that is known by its products alone.
class LinearMap {
 public:
  virtual ~LinearMap() = default;
  [[nodiscard]] virtual int rows() const = 0;
  [[nodiscard]] virtual int columns() const = 0;
  [[nodiscard]] virtual Matrix times(const Matrix& x, Use use) const = 0;
};

/// The matrix is about left * diag(values) * right.
struct Svd {
  Matrix left;
  std::vector<double> values;
  Matrix right;
};

inline int count_above(const std::vector<double>& values, double cut) {
  return static_cast<int>(
      std::count_if(values.begin(), values.end(), [=](double x) { return x > cut; }));
}

/// Keeps the singular values above `cut`. Fast if there are few; `guess` says how many.
Svd truncated_svd(const Matrix& matrix, double cut, int guess);
Svd truncated_svd(const LinearMap& map, double cut, int guess);

/// As many columns as there are rows, the most independent first.
std::vector<int> independent_columns(Matrix matrix);

/// The least-squares inverse of a tall matrix of full rank.
Matrix left_inverse(Matrix matrix);

}  // namespace shiftless::detail
