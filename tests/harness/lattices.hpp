// What the tests' own periodic sums share.
#pragma once

#include <map>

#include "harness/ewald.hpp"

namespace shiftless::tests {

using Vectors = std::array<Point, 3>;

/// All lattice points with at most `counts` steps along each vector.
inline std::vector<Point> lattice(const Vectors& steps, const std::array<int, 3>& counts) {
  std::vector<Point> points;
  for (int i = -counts[0]; i <= counts[0]; ++i) {
    for (int j = -counts[1]; j <= counts[1]; ++j) {
      for (int k = -counts[2]; k <= counts[2]; ++k)
        points.push_back(in_basis({1.0 * i, 1.0 * j, 1.0 * k}, steps));
    }
  }
  return points;
}

inline Vectors vectors_of(const Cell& cell) {
  return {cell.vector(0), cell.vector(1), cell.vector(2)};
}

inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// exp(i k . x) at some points, as the product of one factor for each of the three waves that k is
/// a sum of.
class PlaneWaves {
 public:
  using Complex = Kokkos::complex<double>;

  PlaneWaves(const Vectors& waves, const std::array<int, 3>& counts,
             const std::vector<Point>& points, std::size_t step) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int n = -counts[axis]; n <= counts[axis]; ++n) {
        for (std::size_t j = 0; j < points.size(); j += step) {
          const double phase = n * dot(waves[axis], points[j]);
          factors_[axis][n].emplace_back(std::cos(phase), std::sin(phase));
        }
      }
    }
  }

  template <class Visit>
  void for_each(const Point& multiples, const Visit& visit) {
    const auto along = [&](int axis) -> const auto& {
      return factors_[axis][static_cast<int>(multiples[axis])];
    };
    const std::vector<Complex>&x = along(0), &y = along(1), &z = along(2);
    for (std::size_t j = 0; j < x.size(); ++j) visit(j, x[j] * y[j] * z[j]);
  }

 private:
  std::array<std::map<int, std::vector<Complex>>, 3> factors_;
};

}  // namespace shiftless::tests
