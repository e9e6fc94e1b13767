// Virials by other routes than the library's. A tensor is nine numbers, row by row.
#pragma once

#include "harness/cells.hpp"

namespace shiftless::tests {

using Energy = std::function<double(const Problem&)>;

inline double energy_of(const Problem& problem, const Exact& exact) {
  REQUIRE(exact.step == 1);
  long double energy = 0;
  for (std::size_t i = 0; i < problem.charges.size(); ++i) {
    energy += problem.charges[i] * exact.fields.potential[i] / 2;
    const std::size_t dimension = exact.fields.gradient.size() / problem.charges.size();
    for (std::size_t axis = 0; axis < dimension && !problem.dipoles.empty(); ++axis)
      energy += problem.dipoles[i][axis] * exact.fields.gradient[dimension * i + axis] / 2;
  }
  return static_cast<double>(energy);
}

/// Minus the derivative by each strain, from central differences. Good for 8 digits.
inline std::vector<double> virial_by_strain(const Energy& energy, const Problem& problem,
                                            int dimension = 3) {
  constexpr double step = 2e-5;
  const auto strained = [&](int a, int b, double strain) {
    const auto deform = [&](Point& x) { x[a] += strain * x[b]; };
    Problem result = problem;
    std::for_each(result.sources.begin(), result.sources.end(), deform);
    Vectors vectors{problem.cell.vector(0), problem.cell.vector(1), problem.cell.vector(2)};
    std::for_each(vectors.begin(), vectors.end(), deform);
    const Cell& cell = problem.cell;
    result.cell =
        Cell::triclinic(vectors, {cell.period(0) > 0, cell.period(1) > 0, cell.period(2) > 0});
    return energy(result);
  };
  std::vector<double> virial(9);
  for (int a = 0; a < dimension; ++a) {
    for (int b = 0; b < dimension; ++b) {
      // Only dipoles feel a rotation.
      const bool is_known = b < a && problem.dipoles.empty();
      virial[3 * a + b] = is_known ? virial[3 * b + a]
                                   : (strained(a, b, -step) - strained(a, b, step)) / (2 * step);
    }
  }
  return virial;
}

inline double ewald_energy(const Problem& problem) {
  return energy_of(problem, sum_by_ewald(problem, 3, 0, problem.sources.size()));
}

/// Force times displacement, over all pairs in open space.
inline std::vector<double> virial_of_pairs(const Formula& formula, const Problem& problem) {
  std::array<long double, 9> sums{};
  const std::vector<Point>& x = problem.sources;
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const auto field = field_of_pair(formula, x[i], x[j], problem.charges[j], {});
      for (int k = 0; k < 9; ++k)
        sums[k] -= problem.charges[i] * field[1 + k / 3] * (x[i][k % 3] - x[j][k % 3]);
    }
  }
  return {sums.begin(), sums.end()};
}

/// So many copies of a cell along each of its periods.
inline Problem supercell(const Problem& unit, int copies) {
  Vectors vectors{};
  Axes periodic{};
  Problem whole = unit;
  for (int axis = 0; axis < 3; ++axis) {
    periodic[axis] = unit.cell.period(axis) > 0;
    vectors[axis] = moved({unit.cell.vector(axis)}, copies)[0];
    const Problem row = whole;
    for (int copy = 1; copy < copies && periodic[axis]; ++copy) {
      whole.sources =
          joined(whole.sources, moved(row.sources, 1, moved({unit.cell.vector(axis)}, copy)[0]));
      whole.charges.insert(whole.charges.end(), row.charges.begin(), row.charges.end());
      whole.dipoles.insert(whole.dipoles.end(), row.dipoles.begin(), row.dipoles.end());
    }
  }
  whole.cell = Cell::triclinic(vectors, periodic);
  return whole;
}

inline std::vector<double> times(double factor, std::vector<double> values) {
  for (double& value : values) value *= factor;
  return values;
}

inline std::vector<double> flat(const Vectors& tensor) {
  std::vector<double> entries;
  for (const Point& row : tensor) entries.insert(entries.end(), row.begin(), row.end());
  return entries;
}

template <template <class, class> class Summation, class Kernel>
std::vector<double> virial_by(Summation<Exec, Kernel>& summation, const Problem& problem) {
  summation.set_points(to_view(problem.sources, Kernel::dimension), problem.cell);
  if (problem.dipoles.empty()) {
    summation.evaluate_with_virial(to_view(problem.charges), none);
  } else {
    summation.evaluate_with_virial(to_view(problem.charges),
                                   to_view(problem.dipoles, Kernel::dimension), none, none);
  }
  return flat(summation.virial());
}

inline void check_virial(const std::vector<double>& virial, const std::vector<double>& exact,
                         double tolerance) {
  CAPTURE(tolerance);
  CHECK(relative_error(virial, exact) / tolerance <= 10);
}

}  // namespace shiftless::tests
