// Input that has broken other fast multipole libraries.
#include <map>

#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

std::map<std::string, Problem> hard_problems(int n) {
  const auto cube = samples::points("cube", n);
  const auto along = [&](const Point& keep) {
    auto points = cube;
    for (Point& point : points)
      point = {point[0] * keep[0], point[1] * keep[1], point[2] * keep[2]};
    return points;
  };
  const auto dyadic = moved(rock_salt(either(17, 9)).sources, 1.0 / 16);
  std::vector<Point> nested;
  for (int level = 0; level < 20; ++level) {
    nested = joined(nested, moved(samples::points("cube", n / 20, level), std::pow(0.01, level)));
  }
  std::vector<Point> piles(n);
  for (int i = 0; i < n; ++i) piles[i] = cube[i % 30];
  std::vector<Point> twins = joined(cube, moved(cube, 1, {1e-11, 0, 0}));

  return {{"coincident points", Problem(joined(cube, std::vector<Point>(5000, {0.3, 0.4, 0.5})))},
          {"piles", Problem(piles, Signs::equal)},
          {"close pairs", Problem(twins, Signs::equal)},
          {"plane", Problem(along({1, 0, 1}))},
          {"line", Problem(along({0, 0, 1}))},
          {"faces and centres", Problem(dyadic)},
          {"outlier", Problem(joined(cube, {{1e12, -1e12, 3}}))},
          {"deeper than a key", Problem(joined(moved(cube, 1e-25, {-5e-26, -5e-26, -5e-26}),
                                               {{1, 1, 1}, {-1, -1, -1}}))},
          {"a tiny plane far out", Problem(moved(along({0, 1, 1}), 1e-30, {1e8, 0, 0}))},
          {"offset", Problem(moved(cube, 1, {1e8, -1e8, 1e8}))},
          {"tiny", Problem(moved(cube, 1e-30))},
          {"huge", Problem(moved(cube, 1e30))},
          {"leaves at all depths", Problem(nested)}};
}

void check_hard_problems(const std::vector<double>& tolerances, int n) {
  std::vector<Plan<Exec, Coulomb>> plans;
  plans.reserve(tolerances.size());
  for (const double tolerance : tolerances)
    plans.push_back(tree_plan(tolerance, Coulomb{}, tolerance < 1e-7 ? 160 : 80));
  for (const auto& [key, problem] : hard_problems(n)) {
    const std::string name = key;
    const Exact exact = sum_exactly(Coulomb{}, problem, 300);
    auto plan = plans.begin();
    for (const double tolerance : tolerances) {
      CAPTURE(name, tolerance);
      check_plan(*plan, problem, exact, tolerance);
      // The work stays of the order of N, which is what keeps the time usual.
      const auto count = static_cast<std::int64_t>(problem.sources.size());
      CHECK(plan->report().near_pairs < 27 * count * plan->report().leaf_size);
      CHECK(plan->report().boxes < count);
      ++plan;
    }
  }
}

TEST_CASE("Hard input at a loose tolerance", "[degenerate][small]") {
  check_hard_problems({1e-3}, either(2000, 600));
}

TEST_CASE("Hard input at all tolerances", "[degenerate][slow]") {
  check_hard_problems(either({1e-2, 1e-6, 1e-9, 1e-12}, {1e-2}), either(3000, 600));
}

TEST_CASE("No points, one point, no targets", "[degenerate][small]") {
  auto plan = tree_plan(GENERATE(1e-2, 1e-12));
  CHECK(solve(plan, Problem()).potential.empty());
  CHECK(plan.energy() == 0);

  Problem one({{1, 2, 3}}, {5.0});
  CHECK(solve(plan, one).potential == std::vector<double>{0});
  CHECK(solve(plan, one).gradient == std::vector<double>{0, 0, 0});
  one.targets = {{{1, 2, 5}}};
  check_within(solve(plan, one), {{{2.5}, {0, 0, -1.25}}}, 1e-6);
  one.targets = std::vector<Point>{};
  CHECK(solve(plan, one).potential.empty());

  Problem no_sources;
  no_sources.targets = samples::points("cube", 3);
  CHECK(solve(plan, no_sources).potential == std::vector<double>(3, 0));
}

TEST_CASE("A pile of points alone costs no pairs and gives zero", "[degenerate][small]") {
  auto plan = tree_plan(1e-6);
  CHECK(solve(plan, Problem(std::vector<Point>(50000, {1e8, 0, -3}))).potential ==
        std::vector<double>(50000, 0));
  CHECK(plan.report().near_pairs == 0);
}

TEST_CASE("Charges of any size, and none at all", "[degenerate][small]") {
  const double size = GENERATE(0.0, 1e-200, 1e200);
  Problem problem(samples::points("cube", scaled(2000)));
  for (double& charge : problem.charges) charge *= size;
  auto plan = tree_plan(1e-4);
  check_plan(plan, problem, sum_exactly(Coulomb{}, problem), 1e-4);
}

TEST_CASE("Extreme lengths in the plane", "[degenerate][small]") {
  const auto square = samples::points("cube", scaled(2000), 1, 2);
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-6, 1e-12}, {1e-6})));
  auto plan = tree_plan(tolerance, Log2D{});
  for (const auto& points :
       {moved(square, 1e-30), moved(square, 1e30), moved(square, 1, {1e8, 1e8, 0}),
        joined(square, {{1e12, 0, 0}}), joined(square, std::vector<Point>(3000, square[0]))}) {
    const Problem problem(points);
    check_plan(plan, problem, sum_exactly(Log2D{}, problem), tolerance);
  }
}

TEST_CASE("Two plans live side by side, and survive a move", "[degenerate][small]") {
  const Problem first(samples::points("cube", scaled(2000)));
  const Problem second(samples::points("plummer", either(3000, 400)));
  auto loose = tree_plan(1e-3);
  auto other = tree_plan(1e-5);
  const Fields expected = solve(loose, first);
  solve(other, second);
  auto taken = std::move(loose);
  CHECK(evaluate(taken, first).potential == expected.potential);
  check_within(evaluate(other, second), sum_exactly(Coulomb{}, second), 1e-5);
}

}  // namespace
}  // namespace shiftless::tests
