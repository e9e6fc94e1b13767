#include "support/matrix.hpp"

#include <algorithm>
#include <array>
#include <random>

#include "support/errors.hpp"

// The trailing arguments are Fortran's string lengths.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void sgemm_(const char*, const char*, const int*, const int*, const int*, const float*,
            const float*, const int*, const float*, const int*, const float*, float*, const int*,
            std::size_t, std::size_t);
void dgesvd_(const char*, const char*, const int*, const int*, double*, const int*, double*,
             double*, const int*, double*, const int*, double*, const int*, int*, std::size_t,
             std::size_t);
void dgesdd_(const char*, const int*, const int*, double*, const int*, double*, double*, const int*,
             double*, const int*, double*, const int*, int*, int*, std::size_t);
void dgeqrt_(const int*, const int*, const int*, double*, const int*, double*, const int*, double*,
             int*);
void dgemqrt_(const char*, const char*, const int*, const int*, const int*, const int*,
              const double*, const int*, const double*, const int*, double*, const int*, double*,
              int*, std::size_t, std::size_t);
void dgeqp3_(const int*, const int*, double*, const int*, int*, double*, double*, const int*, int*);
void dgels_(const char*, const int*, const int*, const int*, double*, const int*, double*,
            const int*, double*, const int*, int*, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace shiftless::detail {
namespace {

/// Calls routine(work, size, info) twice: to ask for the size of the work array, then in earnest.
template <class Routine>
int with_workspace(const Routine& routine) {
  double wanted = 0;
  int size = -1;
  int info = 0;
  routine(&wanted, &size, &info);
  size = std::max(1, static_cast<int>(wanted));
  std::vector<double> work(size);
  routine(work.data(), &size, &info);
  return info;
}

void require_success(const char* routine, int info) {
  if (info != 0) refuse<std::runtime_error>("LAPACK's ", routine, " failed with code ", info);
}

Svd full_svd(const Matrix& matrix) {
  const int m = matrix.rows();
  const int n = matrix.columns();
  const int rank = std::min(m, n);
  Svd svd{Matrix(m, rank), std::vector<double>(rank), Matrix(rank, n)};
  std::vector<int> integers(std::size_t{8} * rank);
  Matrix copy = matrix;
  const int info = with_workspace([&](double* work, int* size, int* info) {
    dgesdd_("S", &m, &n, copy.column(0), &m, svd.values.data(), svd.left.column(0), &m,
            svd.right.column(0), &rank, work, size, integers.data(), info, 1);
  });
  if (info == 0) return svd;
  // Divide and conquer now and then fails to converge where the slower QR iteration does not.
  copy = matrix;
  require_success("dgesvd", with_workspace([&](double* work, int* size, int* info) {
                    dgesvd_("S", "S", &m, &n, copy.column(0), &m, svd.values.data(),
                            svd.left.column(0), &m, svd.right.column(0), &rank, work, size, info, 1,
                            1);
                  }));
  return svd;
}

struct Qr {
  Matrix orthonormal, triangle;
};

/// Of a tall matrix. This form works in matrix products alone, where the usual one is mostly
/// products with vectors.
Qr qr_of(Matrix matrix) {
  const int m = matrix.rows();
  const int n = matrix.columns();
  const int block = std::min(n, 32);
  Matrix reflectors(block, n);
  Matrix work(block, n);
  int info = 0;
  dgeqrt_(&m, &n, &block, matrix.column(0), &m, reflectors.column(0), &block, work.column(0),
          &info);
  require_success("dgeqrt", info);
  Qr qr{Matrix(m, n),
        Matrix::generate(n, n, [&](int i, int j) { return i <= j ? matrix(i, j) : 0; })};
  for (int i = 0; i < n; ++i) qr.orthonormal(i, i) = 1;
  dgemqrt_("L", "N", &m, &n, &n, &block, matrix.column(0), &m, reflectors.column(0), &block,
           qr.orthonormal.column(0), &m, work.column(0), &info, 1, 1);
  require_success("dgemqrt", info);
  return qr;
}

/// The SVD within the range of a few random combinations of the columns.
Svd sketched_svd(const LinearMap& map, int samples) {
  std::minstd_rand random(samples);
  const Matrix mixes = Matrix::generate(map.columns(), samples, [&](int, int) {
    return static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
  });
  const Matrix range = qr_of(map.times(mixes, Use::plain)).orthonormal;
  const Qr rows = qr_of(map.times(range, Use::transposed));
  const Svd small = full_svd(rows.triangle);
  return {product(range, Use::plain, small.right, Use::transposed), small.values,
          product(small.left, Use::transposed, rows.orthonormal, Use::transposed)};
}

Matrix identity(int size) {
  return Matrix::generate(size, size, [](int i, int j) { return i == j ? 1 : 0; });
}

/// `whole` gives the map's matrix, for when most of it is needed.
template <class Whole>
Svd truncate(const LinearMap& map, const Whole& whole, double cut, int guess) {
  const int most = std::min(map.rows(), map.columns());
  if (most == 0) return {Matrix(map.rows(), 0), {}, Matrix(0, map.columns())};
  for (int samples = guess + guess / 4 + 8;; samples += samples / 2) {
    const bool is_whole = 3 * samples > 2 * most;
    Svd svd = is_whole ? full_svd(whole()) : sketched_svd(map, samples);
    const int rank = static_cast<int>(
        std::count_if(svd.values.begin(), svd.values.end(), [=](double x) { return x > cut; }));
    if (!is_whole && rank + rank / 8 + 5 > samples) continue;
    svd.values.resize(rank);
    return {Matrix::generate(map.rows(), rank, svd.left), svd.values,
            Matrix::generate(rank, map.columns(), svd.right)};
  }
}

class DenseMap final : public LinearMap {
 public:
  explicit DenseMap(const Matrix& matrix) : matrix_(matrix) {}
  [[nodiscard]] int rows() const override { return matrix_.rows(); }
  [[nodiscard]] int columns() const override { return matrix_.columns(); }
  [[nodiscard]] Matrix times(const Matrix& x, Use use) const override {
    return product(matrix_, use, x, Use::plain);
  }

 private:
  const Matrix& matrix_;
};

// Straight to BLAS: this runs inside parallel loops, where KokkosBlas may not be called.
template <class Real, class Routine>
void multiply_by(Routine routine, int m, int n, int k, const Real* a, const Real* b, int b_stride,
                 Real* c, int c_stride) {
  if (m == 0) return;
  const Real one = 1;
  const Real zero = 0;
  // Not every BLAS clears the result of a product that has no terms.
  for (int j = 0; j < n && k == 0; ++j) std::fill_n(c + std::ptrdiff_t{j} * c_stride, m, zero);
  if (k > 0) routine("N", "N", &m, &n, &k, &one, a, &m, b, &b_stride, &zero, c, &c_stride, 1, 1);
}

}  // namespace

void multiply(int m, int n, int k, const double* a, const double* b, int b_stride, double* c,
              int c_stride) {
  multiply_by(dgemm_, m, n, k, a, b, b_stride, c, c_stride);
}

void multiply(int m, int n, int k, const float* a, const float* b, int b_stride, float* c,
              int c_stride) {
  multiply_by(sgemm_, m, n, k, a, b, b_stride, c, c_stride);
}

void add_product(const Matrix& a, Use use_a, const Matrix& b, Matrix& c) {
  const int m = use_a == Use::plain ? a.rows() : a.columns();
  const int k = use_a == Use::plain ? a.columns() : a.rows();
  const int n = b.columns();
  if (m == 0 || n == 0 || k == 0) return;
  const double one = 1;
  const std::array<int, 3> strides{a.rows(), b.rows(), c.rows()};
  dgemm_(use_a == Use::plain ? "N" : "T", "N", &m, &n, &k, &one, a.column(0), strides.data(),
         b.column(0), &strides[1], &one, c.column(0), &strides[2], 1, 1);
}

Matrix transposed(const Matrix& matrix) {
  Matrix result(matrix.columns(), matrix.rows());
  // A few columns at a time, which stay in cache.
  constexpr int together = 16;
  for (int first = 0; first < matrix.columns(); first += together) {
    const int last = std::min(first + together, matrix.columns());
    for (int i = 0; i < matrix.rows(); ++i) {
      for (int j = first; j < last; ++j) result(j, i) = matrix(i, j);
    }
  }
  return result;
}

Matrix product(const Matrix& a, Use use_a, const Matrix& b, Use use_b) {
  const int m = use_a == Use::plain ? a.rows() : a.columns();
  const int k = use_a == Use::plain ? a.columns() : a.rows();
  const int n = use_b == Use::plain ? b.columns() : b.rows();
  Matrix c(m, n);
  if (m == 0 || n == 0 || k == 0) return c;
  const double one = 1;
  const double zero = 0;
  const int a_rows = a.rows();
  const int b_rows = b.rows();
  dgemm_(use_a == Use::plain ? "N" : "T", use_b == Use::plain ? "N" : "T", &m, &n, &k, &one,
         a.column(0), &a_rows, b.column(0), &b_rows, &zero, c.column(0), &m, 1, 1);
  return c;
}

Svd truncated_svd(const Matrix& matrix, double cut, int guess) {
  return truncate(
      DenseMap(matrix), [&]() -> const Matrix& { return matrix; }, cut, guess);
}

Svd truncated_svd(const LinearMap& map, double cut, int guess) {
  return truncate(
      map, [&] { return map.times(identity(map.columns()), Use::plain); }, cut, guess);
}

std::vector<int> independent_columns(Matrix matrix) {
  const int m = matrix.rows();
  const int n = matrix.columns();
  if (m == 0) return {};
  std::vector<int> pivots(n);
  std::vector<double> reflectors(m);
  require_success("dgeqp3", with_workspace([&](double* work, int* size, int* info) {
                    std::fill(pivots.begin(), pivots.end(), 0);
                    dgeqp3_(&m, &n, matrix.column(0), &m, pivots.data(), reflectors.data(), work,
                            size, info);
                  }));
  pivots.resize(std::min(m, n));
  for (int& pivot : pivots) --pivot;
  return pivots;
}

Matrix left_inverse(Matrix matrix) {
  const int m = matrix.rows();
  const int n = matrix.columns();
  if (n == 0) return {0, m};
  Matrix solution = identity(m);
  require_success("dgels", with_workspace([&](double* work, int* size, int* info) {
                    dgels_("N", &m, &n, &m, matrix.column(0), &m, solution.column(0), &m, work,
                           size, info, 1);
                  }));
  return Matrix::generate(n, m, solution);
}

}  // namespace shiftless::detail
