// Problems that fill a periodic cell.
#pragma once

#include "harness/ewald.hpp"

namespace shiftless::tests {

using Vectors = std::array<Point, 3>;
using Axes = std::array<bool, 3>;

inline constexpr Axes xyz{true, true, true};
inline constexpr Axes xy{true, true, false};

/// Left-handed, and with no vector along an axis.
inline constexpr Vectors skew{{{0.3, 1.1, -0.2}, {0.9, 0.1, 0.4}, {-0.3, 0.5, 1.2}}};

inline Vectors straight(const Point& lengths) {
  return {{{lengths[0], 0, 0}, {0, lengths[1], 0}, {0, 0, lengths[2]}}};
}

inline Problem filling(const Vectors& vectors, const Axes& periodic, int count, int dimension = 3,
                       const std::string& shape = "cube", Signs signs = Signs::mixed) {
  Problem problem(
      samples::points(shape, count > 100 ? either(count, count / 8 * 2 + count % 2) : count, 1,
                      dimension),
      signs);
  for (Point& point : problem.sources) point = in_basis(point, vectors);
  problem.cell = Cell::triclinic(vectors, periodic);
  return problem;
}

/// Each point goes straight on, at up to this speed along each axis.
inline void advance(std::vector<Point>& points, double speed, int dimension = 3) {
  const std::vector<Point> velocities = random_dipoles(points.size(), speed, dimension);
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = moved({points[i]}, 1, velocities[i])[0];
}

inline void deform(Problem& problem, const Vectors& matrix, const Axes& periodic = xyz) {
  for (Point& point : problem.sources) point = in_basis(point, matrix);
  Vectors vectors;
  for (int i = 0; i < 3; ++i) vectors[i] = in_basis(problem.cell.vector(i), matrix);
  problem.cell = Cell::triclinic(vectors, periodic);
}

/// Checks a plan that has a tree, and the direct sum, which has to be as good as the reference.
template <class Kernel = Coulomb>
void check_both_ways(const Problem& problem, const Exact& exact, double tolerance,
                     double of_reference = 1e-11, const Kernel& kernel = {}) {
  auto plan = tree_plan(tolerance, kernel);
  check_within(solve(plan, problem), exact, tolerance);
  CHECK(!plan.report().direct);
  // Its pairs of images would take a light run too long.
  if (is_light() && problem.sources.size() > 100) return;
  DirectSum direct(Exec(), kernel);
  check_within(solve(direct, problem), exact, of_reference);
}

}  // namespace shiftless::tests
