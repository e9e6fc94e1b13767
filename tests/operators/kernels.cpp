// The kernels that have a length of their own.
#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

template <class Kernel>
void check_kernel(const Kernel& kernel, double tolerance) {
  auto plan = tree_plan(tolerance, kernel);
  Problem problem(samples::points("cube", scaled(3000)));
  check_plan(plan, problem, sum_exactly(kernel, problem), tolerance);
  problem = Problem(samples::points("lattice", either(2744, 512)), Signs::equal);
  check_plan(plan, problem, sum_exactly(kernel, problem), tolerance);
  // The tree may give way to a direct sum here, where all that is left is exponentially small.
  problem.targets = moved(samples::points("cube", 500), 0.5, {1.1, 0, 0});
  check_within(solve(plan, problem), sum_exactly(kernel, problem), tolerance);
}

TEST_CASE("Yukawa, from no screening to screening within a box", "[kernels]") {
  const double kappa = GENERATE(from_range(either({0.0, 1e-6, 2.0, 20.0, 300.0}, {2.0, 300.0})));
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-6}, {1e-3})));
  CAPTURE(kappa, tolerance);
  check_kernel(Yukawa{kappa}, tolerance);
}

TEST_CASE("Softening from none to far more than the system", "[kernels]") {
  const double epsilon = GENERATE(from_range(either({0.0, 1e-9, 0.02, 0.5, 1e5}, {0.02, 1e5})));
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-6}, {1e-3})));
  CAPTURE(epsilon, tolerance);
  check_kernel(Softened{epsilon}, tolerance);
}

TEST_CASE("Both kernels at the tightest tolerance", "[kernels][slow]") {
  const Problem problem(samples::points("cube", either(2500, 900)));
  const double tolerance = either(1e-12, 1e-7);
  auto yukawa = tree_plan(tolerance, Yukawa{3}, 160);
  check_plan(yukawa, problem, sum_exactly(Yukawa{3}, problem), tolerance);
  auto softened = tree_plan(tolerance, Softened{0.1}, 160);
  check_plan(softened, problem, sum_exactly(Softened{0.1}, problem), tolerance);
}

TEST_CASE("A softened particle acts on others at its place, but not on itself",
          "[kernels][small]") {
  const Softened kernel{GENERATE(from_range(either({1e-12, 0.01}, {0.01})))};
  const auto cube = samples::points("cube", scaled(1500));
  Problem problem(
      joined(joined(cube, std::vector<Point>(scaled(500), cube[0])), {cube[1], cube[2]}));
  if (GENERATE(false, true)) problem.dipoles = random_dipoles(problem.sources.size(), 0.01);
  auto plan = tree_plan(1e-4, kernel);
  check_plan(plan, problem, sum_exactly(kernel, problem, 2000), 1e-4);
  DirectSum direct(Exec(), kernel);
  check_within(solve(direct, problem), sum_exactly(kernel, problem, 2000), 1e-12);

  problem.targets = problem.sources;
  check_plan(plan, problem, sum_exactly(kernel, problem, 2000), 1e-4);
}

}  // namespace
}  // namespace shiftless::tests
