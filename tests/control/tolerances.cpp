// The contract, swept over tolerances and distributions.
#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

struct Case {
  std::string name;
  Problem problem;
  Exact exact;
};

template <class Kernel>
std::vector<Case> cases_for(const Kernel& kernel, int count) {
  std::vector<Case> cases;
  const auto add = [&](const std::string& name, const Problem& problem) {
    cases.push_back({name, problem, sum_exactly(kernel, problem)});
  };
  for (const std::string shape :
       either({"cube", "sphere", "plummer", "line", "lattice", "clusters"}, {"sphere"})) {
    const auto points = samples::points(shape, count, 1, Kernel::dimension);
    add(shape + ", mixed", Problem(points));
    add(shape + ", equal", Problem(points, Signs::equal));
    Problem apart(points);
    const double width = shape == "plummer" ? 20 : shape == "sphere" ? 2 : 1;
    apart.targets =
        moved(samples::points(shape, count / 2, 2, Kernel::dimension), 1, {1.2 * width, 0, 0});
    add(shape + ", targets apart", apart);
  }
  Problem among(samples::points("sphere", count, 1, Kernel::dimension));
  among.targets = moved(samples::points("cube", count / 2, 2, Kernel::dimension), 1.5);
  add("targets among the sources", among);
  return cases;
}

template <class Kernel>
void sweep(const Kernel& kernel, const std::vector<double>& tolerances, int count) {
  const std::vector<Case> cases = cases_for(kernel, scaled(count));
  for (const double tolerance : tolerances) {
    auto plan = tree_plan(tolerance, kernel, tolerance < 1e-7 ? 160 : 80);
    for (const Case& one : cases) {
      CAPTURE(tolerance, one.name);
      check_plan(plan, one.problem, one.exact, tolerance);
    }
  }
}

TEST_CASE("Coulomb sums meet loose tolerances", "[accuracy]") {
  sweep(Coulomb{}, either({1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7}, {1e-2, 1e-5}), 5832);
}

TEST_CASE("Coulomb sums meet tight tolerances", "[accuracy][slow]") {
  sweep(Coulomb{}, either({1e-8, 1e-9, 1e-10, 1e-11, 1e-12}, {1e-8}), either(4096, 2800));
}

TEST_CASE("Sums in the plane meet all tolerances", "[accuracy]") {
  const auto tolerances =
      either({1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12}, {1e-3, 1e-11});
  sweep(Coulomb2D{}, tolerances, 4900);
  sweep(Log2D{}, tolerances, 4900);
}

TEST_CASE("The automatic choices meet the tolerance unaided, and not needlessly well",
          "[accuracy][slow]") {
  const Problem problem(samples::points(GENERATE("cube", "lattice"), either(27000, 8000)));
  const Exact exact = sum_exactly(Coulomb{}, problem);
  for (const double tolerance : either({1e-2, 3e-4, 1e-6, 1e-8}, {3e-4})) {
    CAPTURE(tolerance);
    Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::never});
    plan.prepare();
    const Errors errors = errors_of(solve(plan, problem), exact);
    CHECK(std::max(errors.potential, errors.gradient) <= tolerance);
    CHECK(std::max(errors.potential, errors.gradient) >= tolerance / 50);
  }
}

TEST_CASE("The self-check raises the accuracy where charges cancel", "[accuracy][small]") {
  const Problem crystal = rock_salt(14);
  const Exact exact = sum_exactly(Coulomb{}, crystal, 3000);
  const double tolerance = 1e-6;
  Plan unchecked(Exec(), Coulomb{}, Options{tolerance, SelfCheck::never, 0, 0, 80});
  REQUIRE(errors_of(solve(unchecked, crystal), exact).gradient > tolerance);

  auto plan = tree_plan(tolerance);
  check_plan(plan, crystal, exact, tolerance);
  CHECK(plan.report().tightenings > 0);
  CHECK(plan.report().sampled_gradient_error.value() <= tolerance);

  solve(plan, Problem(samples::points("cube", scaled(2000)), Signs::equal));
  CHECK(plan.report().tightenings == 0);
}

TEST_CASE("At a loose tolerance, the self-check sees the true error", "[accuracy][small]") {
  const Problem far_out(moved(samples::points("lattice", 3375), 1e-5, {1e3, 0, 0}));
  auto plan = tree_plan(1e-3);
  const Errors errors = errors_of(solve(plan, far_out), sum_exactly(Coulomb{}, far_out));
  CHECK(plan.report().tightenings == 0);
  CHECK(plan.report().sampled_potential_error.value() > errors.potential / 2);
  CHECK(plan.report().sampled_potential_error.value() < errors.potential * 2);

  const Problem crystal = rock_salt(either(14, 10));
  check_plan(plan, crystal, sum_exactly(Coulomb{}, crystal, 3000), 1e-3);
  CHECK(plan.report().tightenings > 0);
}

TEST_CASE("The self-check keeps its margin where round-off limits the accuracy", "[accuracy]") {
  // The gradient's error sits in the few targets that face the sources, and a sample shows less.
  Problem apart(samples::points("sphere", 4900, 1, 2));
  apart.targets = moved(samples::points("sphere", 2450, 2, 2), 1, {2.4, 0, 0});
  auto plan = tree_plan(tightest_tolerance, Coulomb2D{}, 160);
  check_within(solve(plan, apart), sum_exactly(Coulomb2D{}, apart, apart.sources.size()),
               tightest_tolerance);
}

TEST_CASE("The self-check keeps its margin at an expert's order", "[accuracy]") {
  const Problem problem(samples::points("cube", scaled(2000)));
  const Exact exact = sum_exactly(Coulomb{}, problem);
  const int steps = either(30, 6);
  int refused = 0;
  for (int step = 0; step < steps; ++step) {
    const double tolerance = 1e-2 / std::pow(1.2, step * 30 / steps);
    CAPTURE(tolerance);
    Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::as_needed, 5, 0, 80});
    try {
      check_within(solve(plan, problem), exact, tolerance);
      CHECK(plan.report().sampled_potential_error.value() <= tolerance / 2);
      CHECK(plan.report().sampled_gradient_error.value() <= tolerance / 2);
    } catch (const std::runtime_error&) {
      ++refused;
    }
  }
  CHECK(refused > 0);
  CHECK(refused < steps);
}

TEST_CASE("Later charges are checked if that is asked for", "[accuracy]") {
  Problem problem = rock_salt(either(14, 10));
  const double tolerance = either(1e-6, 1e-4);
  Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::every_evaluation, 0, 0, 80});
  solve(plan, Problem(problem.sources, Signs::equal));
  REQUIRE(plan.report().tightenings == 0);
  check_within(evaluate(plan, problem), sum_exactly(Coulomb{}, problem, 3000), tolerance);
}

TEST_CASE("A result that is exactly zero is small next to its terms", "[accuracy][small]") {
  // Charges and their mirror images leave no potential on the mirror.
  Problem problem(moved(samples::points("cube", 1000), 1, {0, 0, 0.1}));
  problem.targets = samples::points("cube", 1000, 2, 2);
  const std::vector<double> of_one_half = sum_exactly(Coulomb{}, problem, 1000).fields.potential;
  for (int i = 0; i < 1000; ++i) {
    problem.sources.push_back(
        {problem.sources[i][0], problem.sources[i][1], -problem.sources[i][2]});
    problem.charges.push_back(-problem.charges[i]);
  }
  auto plan = tree_plan(1e-3);
  std::vector<double> shifted = solve(plan, problem).potential;
  for (int i = 0; i < 1000; ++i) shifted[i] += of_one_half[i];
  CHECK(relative_error(shifted, of_one_half) <= 1e-3 * 1e-3 * 2);
}

TEST_CASE("An expert's order, span and depth are used and reported", "[accuracy][small]") {
  const Problem problem(samples::points("cube", either(3000, 200)));
  const Exact exact = sum_exactly(Coulomb{}, problem);
  const int span = GENERATE(1, 2, 4);
  Plan plan(Exec(), Coulomb{}, Options{1e-3, SelfCheck::as_needed, 8, span, 0, 3});
  check_plan(plan, problem, exact, 1e-3);
  CHECK(plan.report().order == 8);
  CHECK(plan.report().span == span);
  CHECK(plan.report().depth == 3);
}

TEST_CASE("The direct sum is right to round-off", "[accuracy][small]") {
  Problem problem(samples::points("clusters", GENERATE(1, 33, 9000)));
  problem.targets = samples::points("cube", GENERATE(1, 70));
  DirectSum direct(Exec(), Coulomb{});
  check_within(solve(direct, problem), sum_exactly(Coulomb{}, problem), 1e-13);
}

TEST_CASE("A small problem builds no operators", "[accuracy][small]") {
  const Problem problem(samples::points("cube", 500));
  Plan plan(Exec(), Coulomb{}, 1e-9);
  check_within(solve(plan, problem), sum_exactly(Coulomb{}, problem), 1e-13);
  CHECK(plan.report().direct);
  CHECK(plan.report().seconds.plan == 0);
}

}  // namespace
}  // namespace shiftless::tests
