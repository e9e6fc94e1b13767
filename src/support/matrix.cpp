#include "support/matrix.hpp"

#include <algorithm>
#include <random>

#include "support/errors.hpp"

// The trailing arguments are Fortran's string lengths.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dgesvd_(const char*, const char*, const int*, const int*, double*, const int*, double*,
             double*, const int*, double*, const int*, double*, const int*, int*, std::size_t,
             std::size_t);
void dgesdd_(const char*, const int*, const int*, double*, const int*, double*, double*, const int*,
             double*, const int*, double*, const int*, int*, int*, std::size_t);
void dgeqrf_(const int*, const int*, double*, const int*, double*, double*, const int*, int*);
void dorgqr_(const int*, const int*, const int*, double*, const int*, const double*, double*,
             const int*, int*);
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

void orthonormalise(Matrix& matrix) {
  const int m = matrix.rows();
  const int n = matrix.columns();
  std::vector<double> reflectors(n);
  require_success("dgeqrf", with_workspace([&](double* work, int* size, int* info) {
                    dgeqrf_(&m, &n, matrix.column(0), &m, reflectors.data(), work, size, info);
                  }));
  require_success("dorgqr", with_workspace([&](double* work, int* size, int* info) {
                    dorgqr_(&m, &n, &n, matrix.column(0), &m, reflectors.data(), work, size, info);
                  }));
}

/// The SVD within the range of a few random combinations of the columns.
Svd sketched_svd(const Matrix& matrix, int samples) {
  std::minstd_rand random(samples);
  const Matrix mixes = Matrix::generate(matrix.columns(), samples, [&](int, int) {
    return static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
  });
  Matrix range = product(matrix, Use::plain, mixes, Use::plain);
  orthonormalise(range);
  // LAPACK is faster on the tall transpose.
  const Svd small = full_svd(product(matrix, Use::transposed, range, Use::plain));
  return {
      product(range, Use::plain, small.right, Use::transposed), small.values,
      Matrix::generate(samples, matrix.columns(), [&](int i, int j) { return small.left(j, i); })};
}

}  // namespace

// Straight to BLAS: this runs inside parallel loops, where KokkosBlas may not be called.
void multiply(int m, int n, int k, const double* a, const double* b, int b_stride, double* c,
              int c_stride) {
  const double one = 1;
  const double zero = 0;
  // Not every BLAS clears the result of a product that has no terms.
  for (int j = 0; j < n && k == 0; ++j) std::fill_n(c + std::ptrdiff_t{j} * c_stride, m, zero);
  if (m == 0 || k == 0) return;
  dgemm_("N", "N", &m, &n, &k, &one, a, &m, b, &b_stride, &zero, c, &c_stride, 1, 1);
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
  const int most = std::min(matrix.rows(), matrix.columns());
  if (most == 0) return {Matrix(matrix.rows(), 0), {}, Matrix(0, matrix.columns())};
  for (int samples = guess + guess / 4 + 8;; samples += samples / 2) {
    const bool whole = 3 * samples > 2 * most;
    Svd svd = whole ? full_svd(matrix) : sketched_svd(matrix, samples);
    const int rank = static_cast<int>(
        std::count_if(svd.values.begin(), svd.values.end(), [=](double x) { return x > cut; }));
    if (!whole && rank + rank / 8 + 5 > samples) continue;
    svd.values.resize(rank);
    return {Matrix::generate(matrix.rows(), rank, svd.left), svd.values,
            Matrix::generate(rank, matrix.columns(), svd.right)};
  }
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
  Matrix solution = Matrix::generate(m, m, [](int i, int j) { return i == j ? 1 : 0; });
  require_success("dgels", with_workspace([&](double* work, int* size, int* info) {
                    dgels_("N", &m, &n, &m, matrix.column(0), &m, solution.column(0), &m, work,
                           size, info, 1);
                  }));
  return Matrix::generate(n, m, solution);
}

}  // namespace shiftless::detail
