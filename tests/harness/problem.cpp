#include "harness/problem.hpp"

namespace shiftless::tests {

Problem::Problem(std::vector<Point> sources, std::vector<double> charges)
    : sources(std::move(sources)), charges(std::move(charges)) {}

Problem::Problem(const std::vector<Point>& sources, Signs signs)
    : Problem(sources, samples::charges(static_cast<std::int64_t>(sources.size()), signs)) {}

std::vector<Point> moved(std::vector<Point> points, double scale, const Point& shift) {
  for (Point& point : points) {
    for (int axis = 0; axis < 3; ++axis) point[axis] = scale * point[axis] + shift[axis];
  }
  return points;
}

std::vector<Point> joined(std::vector<Point> first, const std::vector<Point>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::vector<Point> random_dipoles(std::size_t count, double size, int dimension) {
  return moved(samples::points("sphere", static_cast<std::int64_t>(count), 77, dimension), size);
}

std::vector<Point> with_twins(std::vector<Point> points, std::size_t step, double gap) {
  const std::vector<Point> steps = random_dipoles(points.size(), gap);
  for (std::size_t i = step - 1; i < points.size(); i += step)
    points[i] = moved({points[i - 1]}, 1, steps[i])[0];
  return points;
}

Problem rock_salt(int side) {
  Problem crystal;
  for (int i = 0; i < side * side * side; ++i) {
    const int x = i % side;
    const int y = i / side % side;
    const int z = i / side / side;
    crystal.sources.push_back({1.0 * x, 1.0 * y, 1.0 * z});
    crystal.charges.push_back((x + y + z) % 2 == 0 ? 1 : -1);
  }
  return crystal;
}

Formula formula_of(Coulomb /*kernel*/) { return formula_of(Softened{0}); }
Formula formula_of(Coulomb2D /*kernel*/) { return formula_of(Softened{0}); }

Formula formula_of(Log2D /*kernel*/) {
  return [](double r) { return Derivatives{-std::log(r), -1 / r, 1 / (r * r), -2 / (r * r * r)}; };
}

Formula formula_of(Yukawa kernel) {
  return [=](double r) {
    const double value = std::exp(-kernel.kappa * r) / r;
    const double rate = kernel.kappa + 1 / r;
    return Derivatives{value, -rate * value, (rate * rate + 1 / (r * r)) * value,
                       -(rate * rate * rate + (3 * rate + 2 / r) / (r * r)) * value};
  };
}

Formula formula_of(Softened kernel) {
  return [=](double r) {
    const double y = 1 / std::sqrt(r * r + kernel.epsilon * kernel.epsilon);
    return Derivatives{y, -r * y * y * y, (3 * r * r * y * y - 1) * y * y * y,
                       (9 - 15 * r * r * y * y) * r * y * y * y * y * y};
  };
}

std::array<double, 4> field_of_pair(const Formula& formula, const Point& target,
                                    const Point& source, double charge, const Point& dipole) {
  const Point d{target[0] - source[0], target[1] - source[1], target[2] - source[2]};
  const double r = std::sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
  const Derivatives f = formula(r);
  if (r == 0) {
    if (!std::isfinite(f.value)) return {};
    return {charge * f.value, -f.second * dipole[0], -f.second * dipole[1], -f.second * dipole[2]};
  }
  const double along = (dipole[0] * d[0] + dipole[1] * d[1] + dipole[2] * d[2]) / r;
  std::array<double, 4> field{charge * f.value - along * f.first};
  for (int axis = 0; axis < 3; ++axis) {
    const double unit = d[axis] / r;
    field[1 + axis] = charge * f.first * unit;
    if (dipole != Point{})
      field[1 + axis] -= f.second * along * unit + f.first / r * (dipole[axis] - along * unit);
  }
  return field;
}

Exact sum_exactly(const Formula& formula, const Problem& problem, int dimension,
                  std::size_t samples) {
  const std::vector<Point>& targets = problem.target_points();
  // An odd step does not fall in with the rows of a lattice.
  Exact exact{{}, targets.size() / samples | 1U};
  for (std::size_t i = 0; i < targets.size(); i += exact.step) {
    std::array<long double, 4> sums{};
    for (std::size_t j = 0; j < problem.sources.size(); ++j) {
      if (!problem.targets && i == j) continue;
      const auto terms = field_of_pair(formula, targets[i], problem.sources[j], problem.charges[j],
                                       problem.dipoles.empty() ? Point{} : problem.dipoles[j]);
      for (int part = 0; part < 4; ++part) sums[part] += terms[part];
    }
    exact.fields.potential.push_back(static_cast<double>(sums[0]));
    for (int axis = 0; axis < dimension; ++axis)
      exact.fields.gradient.push_back(static_cast<double>(sums[1 + axis]));
  }
  return exact;
}

Errors errors_of(const Fields& fields, const Exact& exact) {
  Fields sampled;
  for (std::size_t i = 0; i < fields.potential.size(); i += exact.step) {
    const std::size_t dimension = fields.gradient.size() / fields.potential.size();
    sampled.potential.push_back(fields.potential[i]);
    for (std::size_t axis = 0; axis < dimension; ++axis)
      sampled.gradient.push_back(fields.gradient[i * dimension + axis]);
  }
  return {relative_error(sampled.potential, exact.fields.potential),
          relative_error(sampled.gradient, exact.fields.gradient)};
}

void check_within(const Fields& fields, const Exact& exact, double tolerance) {
  const Errors errors = errors_of(fields, exact);
  // Catch2 prints small numbers as zero.
  CAPTURE(errors.potential / tolerance, errors.gradient / tolerance);
  CHECK(errors.potential <= tolerance);
  CHECK(errors.gradient <= tolerance);
}

}  // namespace shiftless::tests
