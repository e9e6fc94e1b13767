// Gaussians and splines in any cell: a sum of point charges, and their difference from those.
#pragma once

#include "harness/coupled.hpp"
#include "harness/lattices.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {

/// At all targets, with the Hessian. Each pair is 1 / r beyond `distance`, and the points are in
/// the cell. Separate targets may have softening lengths.
inline Outputs sum_spread_charges(const PairOutputs& pair, const Coupled& problem, double distance,
                                  const std::vector<double>& of_targets = {}) {
  DirectSum of_points(Exec(), Coulomb{});
  Outputs sums = solve(of_points, problem);
  const PairOutputs coulomb = pair_of(Coulomb{});
  std::array<int, 3> counts{};
  for (int axis = 0; axis < 3; ++axis)
    counts[axis] = problem.cell.period(axis) > 0
                       ? 1 + static_cast<int>(1.5 * distance / problem.cell.period(axis))
                       : 0;
  const std::vector<Point> shifts = lattice(vectors_of(problem.cell), counts);
  for (std::size_t i = 0; i < problem.target_count(); ++i) {
    const Point x = problem.targets ? (*problem.targets)[i] : problem.sources[i].position;
    const double own = !problem.targets     ? problem.sources[i].softening
                       : of_targets.empty() ? 0
                                            : of_targets[i];
    for (const Point& shift : shifts) {
      for (std::size_t j = 0; j < problem.sources.size(); ++j) {
        const Point& y = problem.sources[j].position;
        const Point d{x[0] - y[0] - shift[0], x[1] - y[1] - shift[1], x[2] - y[2] - shift[2]};
        const double squared = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
        if (squared > distance * distance || (squared == 0 && i == j && !problem.targets)) continue;
        Source source = problem.sources[j];
        if (!problem.has_dipoles) source.dipole = {};
        const Terms whole = pair(d, source, own);
        const Terms point = squared > 0 ? coulomb(d, source, 0) : Terms{};
        for (int part = 0, k = 0; part < 3; ++part) {
          for (int c = 0; c < whole.widths[part]; ++c, ++k)
            sums[part][i * whole.widths[part] + c] += whole.values[k] - point.values[k];
        }
      }
    }
  }
  return sums;
}

/// Half of each charge times minus its potential's derivative by strain, particle by particle.
template <class Summation>
std::vector<double> shares_by_strain(Summation&& exact, const Problem& problem) {
  constexpr double step = 1e-5;
  std::vector<double> shares(9 * problem.charges.size());
  for (int k = 0; k < 9; ++k) {
    if (k / 3 > k % 3) continue;
    for (const double sign : {-1.0, 1.0}) {
      Vectors strain = straight({1, 1, 1});
      strain[k / 3][k % 3] += sign * step;
      Problem strained = problem;
      const Cell& cell = problem.cell;
      deform(strained, strain, {cell.period(0) > 0, cell.period(1) > 0, cell.period(2) > 0});
      const std::vector<double> potential = solve(exact, strained).potential;
      for (std::size_t i = 0; i < potential.size(); ++i)
        shares[9 * i + 3 * std::size_t(k % 3) + k / 3] = shares[9 * i + k] -=
            sign * problem.charges[i] * potential[i] / (4 * step);
    }
  }
  return shares;
}

template <class Summation>
std::vector<double> shares_by(Summation& summation, const Problem& problem, int dimension = 3) {
  const Kokkos::View<double***> shares("shares", problem.charges.size(), dimension, dimension);
  summation.set_points(to_view(problem.sources, dimension), problem.cell);
  summation.evaluate_with_virial_shares(to_view(problem.charges), none, none, shares);
  return to_host(shares);
}

/// The rows of some targets.
inline std::vector<double> rows_of(const std::vector<double>& all, std::size_t targets,
                                   const std::vector<int>& rows) {
  const std::size_t width = all.size() / targets;
  std::vector<double> some;
  for (const int row : rows) some.insert(some.end(), &all[row * width], &all[row * width] + width);
  return some;
}

template <class Summation>
Fields evaluate_active(Summation& summation, const Problem& problem,
                       const std::vector<int>& active) {
  const Kokkos::View<int*> indices("active", active.size());
  Kokkos::deep_copy(indices,
                    Kokkos::View<const int*, Kokkos::HostSpace>(active.data(), active.size()));
  summation.set_active(indices);
  Problem with_rows = problem;
  with_rows.targets.emplace(active.size());
  return evaluate(summation, with_rows);
}

}  // namespace shiftless::tests
