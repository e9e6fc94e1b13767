#pragma once

#include "harness/cells.hpp"
#include "harness/lattices.hpp"

namespace shiftless::tests {

using IndexPairs = std::vector<std::array<std::int64_t, 2>>;

/// For points within two periods of each other.
inline IndexPairs pairs_by_loop(const Problem& problem, double radius) {
  const auto steps = [&](int axis) { return problem.cell.period(axis) > 0 ? 2 : 0; };
  const std::vector<Point> shifts =
      lattice(vectors_of(problem.cell), {steps(0), steps(1), steps(2)});
  const std::vector<Point>& targets = problem.target_points();
  IndexPairs pairs;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    for (const Point& shift : shifts) {
      const double* const x = targets[i].data();
      const double image[3] = {x[0] + shift[0], x[1] + shift[1], x[2] + shift[2]};
      for (std::size_t j = 0; j < problem.sources.size(); ++j) {
        const double* const y = problem.sources[j].data();
        const double d[3] = {image[0] - y[0], image[1] - y[1], image[2] - y[2]};
        if (d[0] * d[0] + d[1] * d[1] + d[2] * d[2] <= radius * radius)
          pairs.push_back({static_cast<std::int64_t>(i), static_cast<std::int64_t>(j)});
      }
    }
  }
  std::sort(pairs.begin(), pairs.end());
  return pairs;
}

}  // namespace shiftless::tests
