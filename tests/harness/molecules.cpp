#include "harness/molecules.hpp"

#include "harness/lattices.hpp"

namespace shiftless::tests {
namespace {

/// Both parts of Ewald's sum end where their Gaussians are exp(-widths^2).
constexpr double widths = 5.7;

/// Of (scale - erf(alpha r)) / r: the value, and the slope over r.
std::array<double, 2> screened_pair(double scale, double alpha, double r) {
  const double x = alpha * r;
  const double peak = 2 * alpha / std::sqrt(M_PI);
  if (x > 0.1) {
    const double value = (scale - 1 + std::erfc(x)) / r;
    return {value, -(value + peak * std::exp(-x * x)) / (r * r)};
  }
  std::array<double, 2> sums{-peak, 0};
  double term = peak;
  for (int n = 1; n < 10; ++n) {
    sums[0] += term * x * x / (n * (2 * n + 1));
    sums[1] += term * 2 * alpha * alpha / (2 * n + 1);
    term *= -x * x / n;
  }
  if (scale != 0 && r > 0) sums = {sums[0] + scale / r, sums[1] - scale / (r * r * r)};
  return sums;
}

class LeavingOut {
 public:
  explicit LeavingOut(const Problem& problem)
      : x_(problem.sources), q_(problem.charges), periods_(vectors_of(problem.cell)) {
    if (problem.cell.period(0) == 0) return;
    const double volume = dot(periods_[0], cross(periods_[1], periods_[2]));
    volume_ = std::abs(volume);
    for (int axis = 0; axis < 3; ++axis) {
      duals_[axis] =
          moved({cross(periods_[(axis + 1) % 3], periods_[(axis + 2) % 3])}, 1 / volume)[0];
      alpha_ = std::max(alpha_, 2 * widths * std::sqrt(dot(duals_[axis], duals_[axis])));
    }
  }

  void add_pairs(const Excluded& excluded) {
    std::vector<std::map<std::size_t, double>> scales(x_.size());
    for (std::size_t k = 0; k < excluded.pairs.size(); ++k) {
      const auto [low, high] = std::minmax(excluded.pairs[k][0], excluded.pairs[k][1]);
      scales[high][low] = excluded.scales[k];
    }
    for (std::size_t i = 0; i < x_.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) add_pair(i, j, scales[i].count(j) > 0 ? scales[i][j] : 1);
      fields_.potential[i] -= 2 * alpha_ / std::sqrt(M_PI) * q_[i];
    }
  }

  void add_waves() {
    if (alpha_ == 0) return;
    Vectors waves{};
    std::array<int, 3> counts{};
    for (int axis = 0; axis < 3; ++axis) {
      waves[axis] = moved({duals_[axis]}, 2 * M_PI)[0];
      counts[axis] =
          static_cast<int>(alpha_ * widths * std::sqrt(dot(periods_[axis], periods_[axis])) / M_PI);
    }
    PlaneWaves phases(waves, counts, x_, 1);
    for (const Point& multiples : lattice(straight({1, 1, 1}), counts)) {
      const Point k = in_basis(multiples, waves);
      if (multiples >= Point{} && dot(k, k) < std::pow(2 * alpha_ * widths, 2))
        add_wave(phases, multiples, k);
    }
  }

  [[nodiscard]] Reference result() const {
    return {{fields_, 1, {std::sqrt(squares_[0]), std::sqrt(squares_[1])}}, virial_};
  }

 private:
  void add_pair(std::size_t i, std::size_t j, double scale) {
    Point d{x_[i][0] - x_[j][0], x_[i][1] - x_[j][1], x_[i][2] - x_[j][2]};
    const auto steps = [&](int axis) { return std::round(dot(duals_[axis], d)); };
    const Point shift = in_basis({steps(0), steps(1), steps(2)}, periods_);
    for (int axis = 0; axis < 3; ++axis) d[axis] -= shift[axis];
    const double r2 = dot(d, d);
    if (scale != 0 && r2 > 0) {
      const double strength = scale * scale * (q_[i] * q_[i] + q_[j] * q_[j]);
      squares_ = {squares_[0] + strength / r2, squares_[1] + strength / (r2 * r2)};
    }
    if (scale == 1 && alpha_ * alpha_ * r2 > widths * widths) return;
    const auto [value, slope] = screened_pair(scale, alpha_, std::sqrt(r2));
    fields_.potential[i] += q_[j] * value;
    fields_.potential[j] += q_[i] * value;
    for (int axis = 0; axis < 3; ++axis) {
      fields_.gradient[3 * i + axis] += q_[j] * slope * d[axis];
      fields_.gradient[3 * j + axis] -= q_[i] * slope * d[axis];
    }
    for (int k = 0; k < 9; ++k) virial_[k] -= q_[i] * q_[j] * slope * d[k / 3] * d[k % 3];
  }

  /// With its opposite. That of zero stands for the background.
  void add_wave(PlaneWaves& phases, const Point& multiples, const Point& k) {
    using Complex = PlaneWaves::Complex;
    const double k2 = dot(k, k);
    const double blur = 1 / (4 * alpha_ * alpha_);
    const double weight = 4 * M_PI / volume_ * (k2 == 0 ? -blur : 2 * std::exp(-k2 * blur) / k2);
    Complex structure = 0;
    phases.for_each(multiples, [&](std::size_t j, const Complex& phase) {
      structure += q_[j] * Kokkos::conj(phase);
    });
    phases.for_each(multiples, [&](std::size_t i, const Complex& phase) {
      const Complex wave = weight * structure * phase;
      fields_.potential[i] += wave.real();
      for (int axis = 0; axis < 3; ++axis) fields_.gradient[3 * i + axis] -= k[axis] * wave.imag();
    });
    const double energy = weight / 2 * (structure * Kokkos::conj(structure)).real();
    const double along = k2 == 0 ? 0 : 2 * (1 / k2 + blur);
    for (int i = 0; i < 9; ++i)
      virial_[i] += energy * (int{i % 4 == 0} - along * k[i / 3] * k[i % 3]);
  }

  const std::vector<Point>& x_;
  const std::vector<double>& q_;
  Vectors periods_, duals_{};
  double volume_ = 0, alpha_ = 0;
  Fields fields_{std::vector<double>(x_.size()), std::vector<double>(3 * x_.size())};
  std::vector<double> virial_ = std::vector<double>(9);
  std::array<double, 2> squares_{};
};

/// As a cell with a wide gap, less the field between its layers (Yeh and Berkowitz 1999).
Reference sum_slab(Problem problem, const Excluded& excluded) {
  double reach = 0;
  std::array<double, 3> moments{};
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    const double z = problem.sources[i][2];
    reach = std::max(reach, std::abs(z - problem.sources[0][2]));
    for (int power = 0; power < 3; ++power)
      moments[power] += problem.charges[i] * std::pow(z, power);
  }
  REQUIRE(std::abs(moments[0]) < 1e-10);
  const double width = problem.cell.period(0);
  const double depth = problem.cell.period(1);
  const double height = 2 * reach + 4.5 * std::max(width, depth);
  problem.cell = Cell::orthorhombic({width, depth, height});
  Reference sum = sum_leaving_out(problem, excluded);
  const double factor = 2 * M_PI / (width * depth * height);
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    sum.exact.fields.potential[i] += factor * (2 * moments[1] * problem.sources[i][2] - moments[2]);
    sum.exact.fields.gradient[3 * i + 2] += 2 * factor * moments[1];
  }
  for (const int k : {0, 4, 8})
    sum.virial[k] += (k == 8 ? -1 : 1) * factor * moments[1] * moments[1];
  return sum;
}

}  // namespace

Reference sum_leaving_out(const Problem& problem, const Excluded& excluded) {
  if (problem.cell.period(0) > 0 && problem.cell.period(2) == 0) return sum_slab(problem, excluded);
  LeavingOut sum(problem);
  sum.add_pairs(excluded);
  sum.add_waves();
  return sum.result();
}

}  // namespace shiftless::tests
