// In open space, points keep their owners, and the ranks their tree, while the points move little.
#include "distributed/world.hpp"
#include "harness/events.hpp"

namespace shiftless::tests {
namespace {

/// Checks the sum, and says whether the tree was kept.
bool step_keeps_tree(DistributedPlan<Exec, Coulomb>& plan, const Problem& problem, Spread spread,
                     const Excluded& excluded = {}) {
  Fields fields;
  const Events events = events_of([&] { fields = solve_together(plan, problem, spread); });
  check_within(fields, without(sum_exactly(Coulomb{}, problem, 2000), excluded, problem), 1e-4);
  return events.labels.count("shiftless::lists") == 0;
}

Problem stars() { return Problem(samples::points("plummer", either(2000, 500))); }

TEST_CASE("Moving points in open space are summed right, with a kept tree and a new one",
          "[distributed][many]") {
  Problem problem = stars();
  const Spread spread = GENERATE(Spread::dealt, Spread::none_on_first);
  auto plan = plan_for(1e-4);
  Excluded excluded;
  SECTION("with exclusions") {
    excluded = {{{0, 1}, {40, 7}, {20, 333}}, {0, 0.5, 0}};
    renumbered(excluded, problem.sources.size(), spread).give_to(plan);
  }
  SECTION("with other targets") { problem.targets = samples::points("cube", 300, 2); }
  REQUIRE(!step_keeps_tree(plan, problem, spread, excluded));
  for (const double distance : {1e-4, 0.2}) {
    advance(problem.sources, distance);
    if (problem.targets) advance(*problem.targets, -distance);
    CHECK(step_keeps_tree(plan, problem, spread, excluded) == (distance < 0.1));
  }
}

TEST_CASE("What changes on one rank makes all build anew", "[distributed]") {
  Problem problem = stars();
  const Spread spread = Spread::dealt;
  auto plan = plan_for(1e-4);
  REQUIRE(!step_keeps_tree(plan, problem, spread));
  SECTION("a jump") { problem.sources[5] = {0.3, -0.2, 0.1}; }
  SECTION("a point fewer") { problem.sources.pop_back(), problem.charges.pop_back(); }
  CHECK(!step_keeps_tree(plan, problem, spread));
}

TEST_CASE("NaN on one rank leaves the last points in open space", "[distributed]") {
  Problem problem = stars();
  const Spread spread = Spread::dealt;
  auto plan = plan_for(1e-4);
  const Excluded excluded{{{0, 1}, {40, 7}}, {0, 0.5}};
  REQUIRE(!step_keeps_tree(plan, problem, spread));
  advance(problem.sources, 1e-4);
  REQUIRE(step_keeps_tree(plan, problem, spread));

  Problem bad = problem;
  advance(bad.sources, 0.1);
  bad.sources[0][1] = NAN;
  CHECK(refusal([&] { plan.set_points(to_view(own_part(bad.sources, spread))); }) ==
        Mention{"sources(0, 1) is NaN"});
  // They need the points as they were given.
  renumbered(excluded, problem.sources.size(), spread).give_to(plan);
  const Exact exact = without(sum_exactly(Coulomb{}, problem, 2000), excluded, problem);
  CHECK(relative_error(evaluate(plan, own_problem(problem, spread)).potential,
                       own_part(exact.fields.potential, spread)) < 1e-4);
}

}  // namespace
}  // namespace shiftless::tests
