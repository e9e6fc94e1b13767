// Kernels that the library has never seen.
#include <complex>
#include <shiftless/custom_kernel.hpp>

#include "harness/coupled.hpp"

namespace shiftless::tests {

/// Neither homogeneous, nor radial, nor symmetric: diffusion against a drift along x, stretched in
/// z.
struct Drift {
  static constexpr int dimension = 3;

  template <class T>
  KOKKOS_INLINE_FUNCTION T operator()(const Kokkos::Array<T, 3>& d) const {
    const T r = math::sqrt(d[0] * d[0] + d[1] * d[1] + 1.5 * d[2] * d[2]);
    return math::exp(0.7 * d[0] - r) / r;
  }
};

struct Wave {
  static constexpr int dimension = 2;
  double wavenumber;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return math::cos(wavenumber * math::sqrt(r2)) * math::rsqrt(r2);
  }
};

namespace {

/// Drift and its derivatives by complex steps and by hand, which owe nothing to the library's.
Exact sum_drift(const Problem& problem) {
  const auto field = [](const std::array<std::complex<double>, 3>& d) {
    const auto r = std::sqrt(d[0] * d[0] + d[1] * d[1] + 1.5 * d[2] * d[2]);
    const auto value = std::exp(0.7 * d[0] - r) / r;
    const auto pull = -(1.0 + 1.0 / r) / r * value;
    return std::array{value, 0.7 * value + pull * d[0], pull * d[1], pull * 1.5 * d[2]};
  };
  Exact exact{{}, 11};
  for (std::size_t i = 0; i < problem.sources.size(); i += exact.step) {
    std::array<double, 4> sums{};
    for (std::size_t j = 0; j < problem.sources.size(); ++j) {
      if (i == j) continue;
      constexpr double step = 1e-30;
      std::array<std::complex<double>, 3> d;
      for (int a = 0; a < 3; ++a) {
        d[a] = {problem.sources[i][a] - problem.sources[j][a],
                problem.dipoles.empty() ? 0 : -step * problem.dipoles[j][a]};
      }
      const auto parts = field(d);
      for (int a = 0; a < 4; ++a)
        sums[a] += problem.charges[j] * parts[a].real() + parts[a].imag() / step;
    }
    exact.fields.potential.push_back(sums[0]);
    exact.fields.gradient.insert(exact.fields.gradient.end(), sums.begin() + 1, sums.end());
  }
  return exact;
}

TEST_CASE("A kernel without any symmetry", "[custom]") {
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-6}, {1e-3})));
  auto plan = tree_plan(tolerance, Drift{});
  Problem problem(samples::points("cube", scaled(2500)));
  check_plan(plan, problem, sum_drift(problem), tolerance);
  CHECK(plan.report().tightenings == 0);
  problem.dipoles = random_dipoles(scaled(2500), 0.1);
  check_plan(plan, problem, sum_drift(problem), tolerance);
}

TEST_CASE("The Hessian of a user's kernel is the slope of its gradient", "[custom]") {
  Coupled problem(samples::points("cube", scaled(1600)));
  problem.targets = moved(samples::points("cube", scaled(400), 2), 1, {1.05, 0, 0});
  problem.has_dipoles = true;
  DirectSum direct(Exec(), Drift{});
  const Outputs exact = solve(direct, problem);
  auto plan = tree_plan(1e-3, Drift{}, 20);
  check_within(solve(plan, problem), exact, 1e-3);

  constexpr double step = 1e-6;
  const std::vector<Point> targets = *problem.targets;
  std::vector<double> slopes(exact[2].size());
  for (int i = 0; i < 6; ++i) {
    Point shift{};
    shift[i / 2] = i % 2 == 0 ? step : -step;
    problem.targets = moved(targets, 1, shift);
    const std::vector<double> gradient = solve(direct, problem)[1];
    for (std::size_t j = 0; j < gradient.size(); ++j)
      slopes[3 * j + i / 2] += gradient[j] / (2 * shift[i / 2]);
  }
  CHECK(relative_error(exact[2], slopes) < 1e-7);
}

TEST_CASE("The order follows the kernel, and what no order resolves is refused",
          "[custom][small]") {
  const Problem problem(samples::points("cube", either(3000, 1500), 1, 2));
  int order = 0;
  for (const double k : {1.0, 20.0}) {
    const Formula formula = [k](double r) {
      return Derivatives{std::cos(k * r) / r, -(k * std::sin(k * r) + std::cos(k * r) / r) / r, 0};
    };
    auto plan = tree_plan(1e-5, Wave{k});
    check_plan(plan, problem, sum_exactly(formula, problem, 2), 1e-5);
    CHECK(plan.report().order > order);
    order = plan.report().order;
  }
  auto plan = tree_plan(1e-5, Wave{2000});
  CHECK(refusal([&] { solve(plan, problem); }) == Mention{"resolves the kernel"});
  CHECK(refusal([&] {
          plan.set_points(to_view(problem.sources, 2),
                          Cell::orthorhombic({1, 1, 0}, {true, true, false}));
        }) == Mention{"cell is periodic"});
}

}  // namespace
}  // namespace shiftless::tests
