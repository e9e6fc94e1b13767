#include "support/matrix.hpp"

#include <algorithm>
#include <array>
#include <optional>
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

/// Householder's QR of a tall matrix. This form works in matrix products alone, where the usual one
/// is mostly products with vectors.
class Qr {
 public:
  explicit Qr(Matrix matrix) : packed_(std::move(matrix)) {
    int info = 0;
    dgeqrt_(&m_, &n_, &block_, packed_.column(0), &m_, reflectors_.column(0), &block_,
            work_.column(0), &info);
    require_success("dgeqrt", info);
  }

  [[nodiscard]] Matrix triangle() const {
    return Matrix::generate(n_, n_, [&](int i, int j) { return i <= j ? packed_(i, j) : 0; });
  }

  /// Taken last to first, a block of reflectors changes only the columns from its own on.
  Matrix orthonormal() {
    Matrix q = Matrix::identity(m_, n_);
    for (int first = (n_ - 1) / block_ * block_; first >= 0; first -= block_) {
      const int rows = m_ - first;
      const int columns = n_ - first;
      const int count = std::min(block_, columns);
      int info = 0;
      dgemqrt_("L", "N", &rows, &columns, &count, &count, &packed_(first, first), &m_,
               reflectors_.column(first), &block_, &q(first, first), &m_, work_.column(0), &info, 1,
               1);
      require_success("dgemqrt", info);
    }
    return q;
  }

 private:
  Matrix packed_;
  int m_ = packed_.rows(), n_ = packed_.columns(), block_ = std::min(n_, 32);
  Matrix reflectors_{block_, n_}, work_{block_, n_};
};

/// The SVD within the range of a few random combinations of the columns, if they are enough. After
/// Halko, Martinsson and Tropp, SIAM Review 53, 217 (2011).
std::optional<Svd> sketched_svd(const LinearMap& map, double cut, int samples) {
  std::minstd_rand random(samples);
  const Matrix mixes = Matrix::generate(map.columns(), samples, [&](int, int) {
    return static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
  });
  const Matrix range = Qr(map.times(mixes, Use::plain)).orthonormal();
  const Matrix rows = map.times(range, Use::transposed);
  Svd small = full_svd(Qr(rows).triangle());
  const int rank = count_above(small.values, cut);
  if (rank + rank / 8 + 5 > samples) return {};
  small.values.resize(rank);
  Matrix kept = Matrix::generate(rank, samples, small.right);
  Matrix left = product(range, Use::plain, kept, Use::transposed);
  kept.scale([&](int r, int) { return 1 / small.values[r]; });
  return Svd{std::move(left), small.values, product(kept, Use::plain, rows, Use::transposed)};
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

}  // namespace

// Straight to BLAS: this runs inside parallel loops, where KokkosBlas may not be called.
template <class Real>
void multiply(int m, int n, int k, const Real* a, const Real* b, int b_stride, Real* c,
              int c_stride) {
  const auto gemm = std::get<std::is_same_v<Real, double>>(std::pair(&sgemm_, &dgemm_));
  const Real one = 1;
  const Real zero = 0;
  // Not every BLAS clears the result of a product that has no terms.
  for (int j = 0; j < n && k == 0; ++j) std::fill_n(c + std::ptrdiff_t{j} * c_stride, m, zero);
  if (m > 0 && k > 0)
    gemm("N", "N", &m, &n, &k, &one, a, &m, b, &b_stride, &zero, c, &c_stride, 1, 1);
}
template decltype(multiply<float>) multiply<float>;
template decltype(multiply<double>) multiply<double>;

void add_product(const Matrix& a, Use use_a, const Matrix& b, Use use_b, Matrix& c) {
  const std::array<int, 3> strides{a.rows(), b.rows(), c.rows()};
  const int n = c.columns();
  const int k = use_a == Use::plain ? a.columns() : a.rows();
  if (c.rows() == 0 || n == 0 || k == 0) return;
  const double one = 1;
  dgemm_(use_a == Use::plain ? "N" : "T", use_b == Use::plain ? "N" : "T", &strides[2], &n, &k,
         &one, a.column(0), strides.data(), b.column(0), &strides[1], &one, c.column(0),
         &strides[2], 1, 1);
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
  Matrix c(use_a == Use::plain ? a.rows() : a.columns(),
           use_b == Use::plain ? b.columns() : b.rows());
  add_product(a, use_a, b, use_b, c);
  return c;
}

Svd truncated_svd(const Matrix& matrix, double cut, int guess) {
  return truncated_svd(DenseMap(matrix), cut, guess);
}

Svd truncated_svd(const LinearMap& map, double cut, int guess) {
  const int most = std::min(map.rows(), map.columns());
  if (most == 0) return {Matrix(map.rows(), 0), {}, Matrix(0, map.columns())};
  for (int samples = guess + guess / 4 + 8; 3 * samples <= 2 * most; samples += samples / 2) {
    if (std::optional<Svd> svd = sketched_svd(map, cut, samples)) return std::move(*svd);
  }
  Svd svd = full_svd(map.times(Matrix::identity(map.columns(), map.columns()), Use::plain));
  const int rank = count_above(svd.values, cut);
  svd.values.resize(rank);
  return {Matrix::generate(map.rows(), rank, svd.left), svd.values,
          Matrix::generate(rank, map.columns(), svd.right)};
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
  Matrix solution = Matrix::identity(m, m);
  require_success("dgels", with_workspace([&](double* work, int* size, int* info) {
                    dgels_("N", &m, &n, &m, matrix.column(0), &m, solution.column(0), &m, work,
                           size, info, 1);
                  }));
  return Matrix::generate(n, m, solution);
}

}  // namespace shiftless::detail
