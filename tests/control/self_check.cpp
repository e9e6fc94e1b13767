// Ordinary physics that fixed parameters get wrong, and what the self-check remembers of it.
#include "harness/ewald.hpp"

namespace shiftless::tests {
namespace {

Exact at_all_targets(const Formula& formula, const Problem& problem) {
  return sum_exactly(formula, problem, 3, problem.target_points().size());
}

/// A charged sphere in salt, seen from half a radius outward.
Problem sphere_in_salt(int sources, int targets) {
  Problem problem(samples::points("sphere", sources), Signs::equal);
  problem.targets.emplace();
  for (const Point& x : moved(samples::points("cube", targets, 2), 13, {-6.5, -6.5, -6.5})) {
    if (std::hypot(x[0], x[1], x[2]) > 1.5) problem.targets->push_back(x);
  }
  return problem;
}

TEST_CASE("A kernel that dies away across a gap", "[self_check]") {
  const Yukawa kernel{GENERATE(from_range(either({10.0, 30.0, 300.0}, {10.0})))};
  const Problem problem = sphere_in_salt(either(3000, 500), either(6000, 1500));
  auto plan = tree_plan(1e-3, kernel);
  check_within(solve(plan, problem), at_all_targets(formula_of(kernel), problem), 1e-3);
}

TEST_CASE("The same in a cell, whose waves cannot resolve so faint a field", "[self_check]") {
  const Yukawa kernel{16};
  Problem problem(samples::points("cube", either(2000, 300)), Signs::equal);
  problem.targets = moved(samples::points("cube", 100, 2), 1, {3.2, 0, 0});
  // The images are too far to count.
  const Exact exact = at_all_targets(formula_of(kernel), problem);
  problem.cell = Cell::orthorhombic({8, 8, 8});
  auto plan = tree_plan(1e-2, kernel, 20);
  check_within(solve(plan, problem), exact, 1e-2);
}

TEST_CASE("A patch of sources under a surface, whose error a few targets hold", "[self_check]") {
  const int seed = GENERATE(range(0, either(6, 1)));
  const bool of_dipoles = GENERATE(false, true);
  const Point center = moved(samples::points("sphere", 1, seed), 0.93)[0];
  Problem problem(moved(samples::points("plummer", 200, seed), 0.001, center), Signs::equal);
  if (of_dipoles) {
    problem.charges.assign(200, 0);
    problem.dipoles.assign(200, random_dipoles(6, 1)[seed]);
  }
  problem.targets = samples::points("sphere", either(30000, 3000));
  auto plan = tree_plan(1e-3);
  check_plan(plan, problem, at_all_targets(formula_of(Coulomb{}), problem), 1e-3);
}

TEST_CASE("Easy first charges do not use up the check", "[self_check][small]") {
  const double first = GENERATE(0.0, 1.0);
  const Problem crystal = rock_salt(either(14, 10));
  auto plan = tree_plan(1e-4);
  solve(plan, {crystal.sources, std::vector<double>(crystal.sources.size(), first)});
  REQUIRE(plan.report().tightenings == 0);
  check_within(evaluate(plan, crystal), at_all_targets(formula_of(Coulomb{}), crystal), 1e-4);
  CHECK(plan.report().tightenings > 0);
}

TEST_CASE("Nor do they in a cell, where a check stands for later sums like it", "[self_check]") {
  const int side = either(12, 6);
  Problem masses(rock_salt(side).sources, Signs::equal);
  const auto shifts = random_dipoles(masses.sources.size(), 0.1);
  for (std::size_t i = 0; i < shifts.size(); ++i)
    masses.sources[i] = moved({masses.sources[i]}, 1, shifts[i])[0];
  masses.cell = Cell::orthorhombic({1.0 * side, 1.0 * side, 1.0 * side});
  Problem mixed = masses;
  mixed.charges = samples::charges(static_cast<int>(shifts.size()));

  auto plan = tree_plan(1e-2);
  solve(plan, mixed);
  CHECK(plan.report().sampled_gradient_error.has_value());
  // A raised accuracy gives the next points another mesh, and so other errors.
  solve(plan, mixed);
  check_within(solve(plan, mixed), sum_by_ewald(mixed, 3), 1e-2);
  CHECK(!plan.report().sampled_gradient_error.has_value());
  CHECK(plan.report().estimated_error > 0);
  check_within(evaluate(plan, masses), sum_by_ewald(masses, 3), 1e-2);
  CHECK(plan.report().sampled_gradient_error.has_value());
}

TEST_CASE("New points start at the accuracy that the last ones needed", "[self_check][small]") {
  const Problem crystal = rock_salt(either(14, 10));
  const Problem easy(crystal.sources, Signs::equal);
  auto plan = tree_plan(1e-3);
  solve(plan, crystal);
  // The first remedy may go further than is needed.
  solve(plan, crystal);
  const int order = plan.report().order;
  REQUIRE(plan.report().tightenings > 0);

  plan.set_points(to_view(moved(crystal.sources, 1.001)));
  CHECK(plan.report().order == order);
  evaluate(plan, {crystal.sources, std::vector<double>(crystal.sources.size())});
  plan.set_points(to_view(crystal.sources));
  CHECK(plan.report().order == order);

  // Sums that have room to spare bring it down again.
  evaluate(plan, easy);
  check_within(solve(plan, easy), at_all_targets(formula_of(Coulomb{}), easy), 1e-3);
  CHECK(plan.report().order < order);
}

TEST_CASE("Sums that pass are one linear map", "[self_check][small]") {
  const Problem problem(samples::points("plummer", either(3000, 500)));
  auto plan = tree_plan(1e-3);
  const Fields first = solve(plan, problem);
  for (int seed = 2; seed < either(20, 4); ++seed)
    evaluate(plan, {problem.sources, samples::charges(either(3000, 500), Signs::mixed, seed)});
  check_within(evaluate(plan, problem), {first}, 0);
}

TEST_CASE("Every call reports its error", "[self_check][small]") {
  const SelfCheck when = GENERATE(SelfCheck::as_needed, SelfCheck::never);
  const double factor = when == SelfCheck::never ? 10 : 2;
  Problem problem(samples::points("cube", either(3000, 700)));
  Plan plan(Exec(), Coulomb{}, Options{1e-3, when, 0, 0, 80});
  plan.set_points(to_view(problem.sources));
  for (const int seed : {1, 2}) {
    problem.charges = samples::charges(either(3000, 700), Signs::mixed, seed);
    const Errors errors =
        errors_of(evaluate(plan, problem), at_all_targets(formula_of(Coulomb{}), problem));
    const double worse = std::max(errors.potential, errors.gradient);
    CHECK(plan.report().estimated_error > worse / factor);
    CHECK(plan.report().estimated_error < worse * factor);
  }
  problem.charges.assign(problem.charges.size(), 0);
  evaluate(plan, problem);
  CHECK(plan.report().estimated_error == 0);
}

TEST_CASE("A tolerance out of reach is refused, and the outputs stay", "[self_check]") {
  // The field reaches across the gap, but through too many images of the short periods.
  Problem problem(samples::points("cube", 20), Signs::equal);
  problem.targets = moved(samples::points("cube", 30, 2), 1, {3000, 0, 0});
  problem.cell = Cell::orthorhombic({0, 1, 1}, {false, true, true});
  auto plan = tree_plan(1e-3, Yukawa{0.03}, 20);
  plan.set_points(to_view(problem.sources), to_view(*problem.targets), problem.cell);
  const std::vector<double> sevens(problem.targets->size(), 7);
  const Scalars potential = to_view(sevens);
  CHECK(refusal<std::runtime_error>([&] { plan.evaluate(to_view(problem.charges), potential); }) ==
        Mention{"has all but died away"});
  CHECK(to_host(potential) == sevens);
}

}  // namespace
}  // namespace shiftless::tests
