// Periodic sums by other routes than the library's.
#pragma once

#include "harness/problem.hpp"

namespace shiftless::tests {

inline Point in_basis(const Point& factors, const std::array<Point, 3>& vectors) {
  Point sum{};
  for (int i = 0; i < 9; ++i) sum[i % 3] += factors[i / 3] * vectors[i / 3][i % 3];
  return sum;
}

/// Ewald's sum of exp(-kappa r) / r in a cell with three periods, or of -ln r in one with two.
/// Without screening: conducting boundaries, and a background that leaves a mean of zero.
Exact sum_by_ewald(const Problem& problem, int dimension, double kappa = 0,
                   std::size_t samples = 40);

/// For a kernel that dies away within about this distance.
Exact sum_images_within(const Formula& formula, const Problem& problem, double distance,
                        std::size_t samples);

/// The images of a neutral cell summed out to growing distances, and extrapolated to infinity.
/// For one or two periodic axes, where that sum converges.
Exact sum_by_extrapolation(const Formula& formula, const Problem& problem, int dimension,
                           std::size_t samples);

}  // namespace shiftless::tests
