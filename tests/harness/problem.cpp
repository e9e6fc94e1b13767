#include "harness/problem.hpp"

#include <cfloat>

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

/// By Taylor's series where erf's derivatives would cancel.
Formula formula_of(Gaussian kernel) {
  return [a = std::sqrt(0.5L) / kernel.sigma](double r) {
    const long double peak = 2 * a / std::sqrt(std::acos(-1.0L));
    const long double x = a * a * r * r;
    long double slopes[4]{};
    for (int n = 0; n < 4; ++n) {
      const long double factor = peak * std::pow(2 * a * a, n);
      long double term = 1;
      for (int k = 0; k < 30 && x < 1; term *= -x / ++k)
        slopes[n] += factor * term / (2 * (n + k) + 1);
      if (x >= 1)
        slopes[n] =
            n == 0 ? std::erf(a * r) / r
                   : ((2 * n - 1) * slopes[n - 1] - factor / (2 * a * a) * std::exp(-x)) / (r * r);
    }
    return Derivatives{static_cast<double>(slopes[0]), static_cast<double>(-r * slopes[1]),
                       static_cast<double>(r * r * slopes[2] - slopes[1]),
                       static_cast<double>(r * (3 * slopes[2] - r * r * slopes[3]))};
  };
}

Formula formula_of(Softened kernel) {
  return [=](double r) {
    const double y = 1 / std::sqrt(r * r + kernel.epsilon * kernel.epsilon);
    return Derivatives{y, -r * y * y * y, (3 * r * r * y * y - 1) * y * y * y,
                       (9 - 15 * r * r * y * y) * r * y * y * y * y * y};
  };
}

namespace {

/// Free of branches, so that a loop over pairs is vectorised.
template <bool has_dipole>
[[gnu::always_inline]] inline std::array<double, 4> terms_of_pair(const Derivatives& f, double r,
                                                                  const Point& d, double charge,
                                                                  const Point& p, double counts) {
  // At distance zero, only a kernel that is finite acts.
  const double size = counts == 0 ? HUGE_VAL : r > 0 ? 0 : std::abs(f.value);
  const double value = size <= DBL_MAX ? f.value : 0;
  const double second = size <= DBL_MAX ? f.second : 0;
  const double first = counts * r > 0 ? f.first : 0;
  const double inverse = r > 0 ? 1 / r : 0;
  const double along = has_dipole ? (p[0] * d[0] + p[1] * d[1] + p[2] * d[2]) * inverse : 0;
  const double across = r > 0 ? first * inverse : second;
  const auto slope = [&](int axis) {
    const double unit = d[axis] * inverse;
    return charge * first * unit -
           (has_dipole ? second * along * unit + across * (p[axis] - along * unit) : 0);
  };
  return {charge * value - along * first, slope(0), slope(1), slope(2)};
}

constexpr int block = Formula::block;

/// The last one is filled up with sources that do not count.
struct SourceBlock {
  double position[3][block], dipole[3][block], charge[block], counts[block];
};

std::vector<SourceBlock> blocks_of(const Problem& problem) {
  std::vector<SourceBlock> blocks((problem.sources.size() + block - 1) / block);
  for (std::size_t j = 0; j < problem.sources.size(); ++j) {
    SourceBlock& to = blocks[j / block];
    const Point dipole = problem.dipoles.empty() ? Point{} : problem.dipoles[j];
    to.charge[j % block] = problem.charges[j];
    to.counts[j % block] = problem.charges[j] != 0 || dipole != Point{} ? 1 : 0;
    for (int axis = 0; axis < 3; ++axis) {
      to.position[axis][j % block] = problem.sources[j][axis];
      to.dipole[axis][j % block] = dipole[axis];
    }
  }
  return blocks;
}

/// Keeps the squares of a kernel that has all but died away from underflowing.
constexpr double lift = 1e100;

/// One target's, for each place in a block. Knuth's two-sum keeps what rounding takes from each.
struct RunningSums {
  double high[4][block], low[4][block], squares[4][block];
};

template <bool has_dipoles>
void add_block(const Formula& formula, const Point& x, const SourceBlock& __restrict from,
               int itself, RunningSums& __restrict sums) {
  const auto apart = [&](int j) {
    return Point{x[0] - from.position[0][j], x[1] - from.position[1][j],
                 x[2] - from.position[2][j]};
  };
  Formula::Columns at;
  for (int j = 0; j < block; ++j) {
    const Point d = apart(j);
    at.r[j] = std::sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
  }
  formula(at);
  double terms[4][block];
  for (int j = 0; j < block; ++j) {
    const auto [u, gx, gy, gz] = terms_of_pair<has_dipoles>(
        {at.value[j], at.first[j], at.second[j]}, at.r[j], apart(j), from.charge[j],
        {from.dipole[0][j], from.dipole[1][j], from.dipole[2][j]}, from.counts[j]);
    terms[0][j] = u, terms[1][j] = gx, terms[2][j] = gy, terms[3][j] = gz;
  }
  for (int part = 0; part < 4; ++part) {
    if (itself >= 0) terms[part][itself] = 0;
    for (int j = 0; j < block; ++j) {
      const double term = terms[part][j];
      const double sum = sums.high[part][j] + term;
      const double taken = sum - sums.high[part][j];
      sums.low[part][j] += (sums.high[part][j] - (sum - taken)) + (term - taken);
      sums.high[part][j] = sum;
      sums.squares[part][j] += (lift * term) * (lift * term);
    }
  }
}

}  // namespace

std::array<double, 4> field_of_pair(const Derivatives& f, const Point& d, double charge,
                                    const Point& dipole) {
  const double r = std::sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
  return dipole == Point{} ? terms_of_pair<false>(f, r, d, charge, dipole, 1)
                           : terms_of_pair<true>(f, r, d, charge, dipole, 1);
}

std::array<double, 4> field_of_pair(const Formula& formula, const Point& target,
                                    const Point& source, double charge, const Point& dipole) {
  const Point d{target[0] - source[0], target[1] - source[1], target[2] - source[2]};
  return field_of_pair(formula(std::sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2])), d, charge,
                       dipole);
}

Exact sum_exactly(const Formula& formula, const Problem& problem, int dimension,
                  std::size_t samples) {
  const std::vector<Point>& targets = problem.target_points();
  const std::vector<SourceBlock> blocks = blocks_of(problem);
  const auto add = problem.dipoles.empty() ? add_block<false> : add_block<true>;
  // An odd step does not fall in with the rows of a lattice.
  Exact exact{{}, targets.size() / samples | 1U};
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < targets.size(); i += exact.step) {
    RunningSums sums{};
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      const bool has_itself = !problem.targets && b == i / block;
      add(formula, targets[i], blocks[b], has_itself ? static_cast<int>(i % block) : -1, sums);
    }
    for (int part = 0; part <= dimension; ++part) {
      long double total = 0;
      for (int j = 0; j < block; ++j) {
        total = total + sums.high[part][j] + sums.low[part][j];
        squares[part == 0 ? 0 : 1] += sums.squares[part][j];
      }
      (part == 0 ? exact.fields.potential : exact.fields.gradient)
          .push_back(static_cast<double>(total));
    }
  }
  exact.uncancelled = {std::sqrt(squares[0]) / lift, std::sqrt(squares[1]) / lift};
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
