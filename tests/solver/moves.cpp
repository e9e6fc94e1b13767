// Points that move a little from one call to the next, so that a plan keeps its tree and its lists.
// The self-check is off, or it would make up for a pair that is missed.
#include "harness/events.hpp"
#include "harness/molecules.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

template <class Kernel = Coulomb>
Plan<Exec, Kernel> unchecked_plan(double tolerance, const Kernel& kernel = {}) {
  Options options{tolerance, SelfCheck::never};
  options.leaf_size = 1000;
  return {Exec(), kernel, options};
}

template <class Kernel>
bool keeps_tree(Plan<Exec, Kernel>& plan, const Problem& problem) {
  const Table sources = to_view(problem.sources, Kernel::dimension);
  const Events events = events_of([&] {
    problem.targets
        ? plan.set_points(sources, to_view(*problem.targets, Kernel::dimension), problem.cell)
        : plan.set_points(sources, problem.cell);
  });
  return events.labels.count("shiftless::sort::keys") == 0;
}

/// Its second step has told it their speed.
Plan<Exec, Coulomb> plan_with_buffer(Problem& problem, double tolerance) {
  auto plan = unchecked_plan(tolerance);
  REQUIRE(!keeps_tree(plan, problem));
  advance(problem.sources, 1e-3);
  REQUIRE(!keeps_tree(plan, problem));
  return plan;
}

void check_all(Plan<Exec, Coulomb>& plan, const Problem& problem, double tolerance) {
  check_within(evaluate(plan, problem), sum_by_ewald(problem, 3, 0, either(80, 20)), tolerance);
}

/// Checks each step, until a tree that had a buffer has been built anew and kept again.
template <class Kernel, class Step, class Check>
void check_run(Plan<Exec, Kernel> plan, Problem problem, const Step& step, const Check& check) {
  int builds = 0;
  bool keeps = false;
  for (int i = 0; builds < 3 || !keeps; ++i) {
    CAPTURE(i);
    REQUIRE(i < 40);
    keeps = keeps_tree(plan, problem);
    builds += int{!keeps};
    REQUIRE(builds <= 4);
    check(plan, problem);
    step(problem);
  }
}

TEST_CASE("Moving points are summed right, with a kept tree and a new one", "[moves]") {
  const double tolerance = GENERATE(from_range(either({1e-4, 1e-9}, {1e-3})));
  Problem problem = filling(skew, xyz, 400);
  SECTION("charges") {}
  SECTION("dipoles") { problem.dipoles = random_dipoles(problem.sources.size(), 0.05); }
  SECTION("other targets") { problem.targets = samples::points("cube", 50, 2); }
  check_run(
      unchecked_plan(tolerance), problem,
      [](Problem& next) {
        next.targets ? advance(*next.targets, 12e-3) : advance(next.sources, 6e-3);
      },
      [&](auto& plan, const Problem& now) { check_all(plan, now, tolerance); });
}

TEST_CASE("So they are in a cell that shrinks, grows or shears", "[moves]") {
  const double tolerance = either(1e-8, 1e-3);
  const Vectors matrix = GENERATE(straight({0.99, 0.99, 0.99}), straight({1.01, 1, 0.985}),
                                  Vectors{{{1, 0, 0}, {0.015, 1, 0}, {0, -0.01, 1}}});
  // Points that stay behind move against the cell.
  const bool go_along = GENERATE(true, false);
  CAPTURE(matrix, go_along);
  check_run(
      unchecked_plan(tolerance), filling(straight({1, 1.2, 0.9}), xyz, 400),
      [&](Problem& next) {
        const std::vector<Point> before = next.sources;
        deform(next, matrix);
        if (!go_along) next.sources = before;
      },
      [&](auto& plan, const Problem& now) { check_all(plan, now, tolerance); });
}

TEST_CASE("And with other kernels, and in a slab", "[moves]") {
  const double tolerance = either(1e-7, 1e-3);
  const auto run = [&](const auto& kernel, const Problem& problem, const auto& exact) {
    constexpr int dimension = std::decay_t<decltype(kernel)>::dimension;
    check_run(
        unchecked_plan(tolerance, kernel), problem,
        [](Problem& next) { advance(next.sources, 6e-3, dimension); },
        [&](auto& plan, const Problem& now) {
          check_within(evaluate(plan, now), exact(now), tolerance);
        });
  };
  run(Yukawa{2}, filling(skew, xyz, 400),
      [](const Problem& now) { return sum_by_ewald(now, 3, 2); });
  run(Log2D{}, filling(straight({1, 1.2, 0}), xy, 200, 2),
      [](const Problem& now) { return sum_by_ewald(now, 2); });
  Problem slab = filling(straight({1, 1.2, 0.7}), xy, 200);
  for (std::size_t i = 0; i < slab.charges.size(); ++i) slab.charges[i] = i % 2 == 0 ? 1 : -1;
  run(Coulomb{}, slab, [](const Problem& now) { return sum_leaving_out(now, {}).exact; });
}

TEST_CASE("Molecules keep their exclusions and their virial, and pass each sample", "[moves]") {
  const double tolerance = either(1e-6, 1e-3);
  // The shorter bonds are left out of the sum, and the longer taken off it.
  Molecules water = molecules(either(5, 3), skew, xyz, GENERATE(0.3, 1e-6));
  water.problem.charges = Problem(water.problem.sources).charges;
  auto plan = tree_plan(tolerance, Coulomb{}, 1000);
  water.excluded.give_to(plan);
  check_run(
      std::move(plan), water.problem,
      [](Problem& next) {
        next.sources = moved(next.sources, 1, {7e-3, -5e-3, 3e-3});
      },
      [&](auto& given, const Problem& now) {
        const Reference reference = sum_leaving_out(now, water.excluded);
        check_within(evaluate(given, now), reference.exact, tolerance);
        given.evaluate_with_virial(to_view(now.charges), none);
        check_virial(flat(given.virial()), reference.virial, tolerance);
        CHECK(!given.report().direct);
      });
}

TEST_CASE("A point may cross the buffer by a hair, or stay within it by one", "[moves]") {
  const double tolerance = either(1e-10, 1e-3);
  const Problem start = filling(straight({1, 1, 1}), xyz, 400);
  // Neighbours go head on.
  const auto pushed = [](Problem problem, double distance) {
    for (std::size_t i = 0; i < problem.sources.size(); ++i)
      problem.sources[i][0] += i % 2 == 0 ? distance : -distance;
    return problem;
  };
  const auto trial = [&](double distance, bool checks) {
    Problem problem = start;
    auto plan = plan_with_buffer(problem, tolerance);
    problem = pushed(problem, distance);
    const bool keeps = keeps_tree(plan, problem);
    if (checks) check_all(plan, problem, tolerance);
    return keeps;
  };
  double within = 1e-3, beyond = 0.25;
  while (beyond - within > either(1e-12, 1e-3)) {
    const double middle = (within + beyond) / 2;
    (trial(middle, false) ? within : beyond) = middle;
  }
  CHECK(trial(within, true));
  CHECK(!trial(beyond, true));
}

TEST_CASE("A wrap keeps the tree", "[moves][small]") {
  const double tolerance = either(1e-7, 1e-3);
  Problem problem = filling(skew, xyz, 160);
  auto plan = plan_with_buffer(problem, tolerance);
  Problem wrapped = problem;
  for (int i = 0; i < 20; ++i)
    wrapped.sources[i] = moved({skew[i % 3]}, (i - 10) * i, problem.sources[i])[0];
  CHECK(keeps_tree(plan, wrapped));
  check_all(plan, problem, tolerance);
}

TEST_CASE("Any other jump builds it anew", "[moves][small]") {
  const double tolerance = either(1e-7, 1e-3);
  Problem problem = filling(skew, xyz, 160);
  auto plan = plan_with_buffer(problem, tolerance);
  SECTION("one jump") { problem.sources[7][1] += 0.4; }
  SECTION("another order") {
    std::swap(problem.sources[1], problem.sources[2]);
    std::swap(problem.charges[1], problem.charges[2]);
  }
  SECTION("one fewer") { problem.sources.pop_back(), problem.charges.pop_back(); }
  SECTION("targets") { problem.targets = moved(problem.sources, 1, {1e-4, 0, 0}); }
  SECTION("another cell") { problem.cell = Cell::orthorhombic({1, 1, 1}); }
  CHECK(!keeps_tree(plan, problem));
  check_all(plan, problem, tolerance);
}

TEST_CASE("Points that were in one place when the tree was built may part", "[moves][small]") {
  const double tolerance = either(1e-7, 1e-3);
  Problem problem = filling(straight({1, 1, 0.3}), xy, 160);
  for (std::size_t i = 0; i < problem.charges.size(); ++i) problem.charges[i] = i % 2 == 0 ? 1 : -1;
  // They have a box to themselves.
  std::fill_n(problem.sources.begin(), 4, Point{0.5, 0.5, 1.5});
  auto plan = unchecked_plan(tolerance);
  REQUIRE(!keeps_tree(plan, problem));
  problem.sources = moved(problem.sources, 1, {2e-3, 0, 0});
  REQUIRE(!keeps_tree(plan, problem));
  advance(problem.sources, 1e-3);
  CHECK(keeps_tree(plan, problem));
  check_within(evaluate(plan, problem), sum_leaving_out(problem, {}).exact, tolerance);
}

TEST_CASE("NaN in a later step is refused, and the last points stay", "[moves][small]") {
  const double tolerance = either(1e-7, 1e-3);
  Problem problem = filling(skew, xyz, 160);
  auto plan = plan_with_buffer(problem, tolerance);
  advance(problem.sources, 1e-3);
  REQUIRE(keeps_tree(plan, problem));

  Problem bad = problem;
  advance(bad.sources, 1e-3);
  bad.sources[31][2] = GENERATE(NAN, HUGE_VALF);
  CHECK(refusal([&] { plan.set_points(to_view(bad.sources), bad.cell); }) ==
        Mention{"sources(31, 2) is"});
  check_all(plan, problem, tolerance);
  advance(problem.sources, 1e-3);
  CHECK(keeps_tree(plan, problem));
  check_all(plan, problem, tolerance);
}

TEST_CASE("The same points again give the same bits", "[moves][small]") {
  const Problem problem = filling(skew, xyz, 160);
  auto plan = unchecked_plan(1e-3);
  const Fields first = solve(plan, problem);
  CHECK(keeps_tree(plan, problem));
  CHECK(evaluate(plan, problem).gradient == first.gradient);
}

/// Far pairs on several levels, and no check that could make up for a fault.
template <class Kernel = Coulomb>
Plan<Exec, Kernel> open_plan(double tolerance, const Kernel& kernel = {}) {
  Options options{tolerance, SelfCheck::never};
  options.leaf_size = 20;
  return {Exec(), kernel, options};
}

template <class Kernel = Coulomb>
void check_open(Plan<Exec, Kernel>& plan, const Problem& problem, double tolerance) {
  check_within(evaluate(plan, problem), sum_exactly(Kernel{}, problem), tolerance);
  CHECK(plan.report().far_pairs > 0);
}

/// On either side of the greatest distance by which `pushed` may move points without a new tree.
template <class Kernel, class Pushed>
void check_limit(Plan<Exec, Kernel> plan, double tolerance, const Problem& start,
                 const Pushed& pushed) {
  const auto keeps = [&](double distance) {
    // Another count makes it forget the last tree, and a kept one how fast the points were.
    keeps_tree(plan, Problem(std::vector<Point>(1)));
    for (int i = 0; !keeps_tree(plan, start); ++i) REQUIRE(i < 3);
    return keeps_tree(plan, pushed(distance));
  };
  double within = 1e-6, beyond = 0.1;
  while (beyond > either(1.01, 3.0) * within) {
    const double middle = std::sqrt(within * beyond);
    (keeps(middle) ? within : beyond) = middle;
  }
  for (const double distance : {within, beyond}) {
    CHECK(keeps(distance) == (distance == within));
    check_open(plan, pushed(distance), tolerance);
  }
}

TEST_CASE("In open space, points may hang out of their leaves up to a limit", "[moves]") {
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-6, 1e-10}, {1e-3})));
  Problem start(samples::points(GENERATE("cube", "plummer"), either(3000, 400), 1));
  SECTION("charges") {}
  SECTION("dipoles") { start.dipoles = random_dipoles(start.sources.size(), 0.05); }
  SECTION("other targets") { start.targets = samples::points("cube", 300, 2); }
  check_limit(open_plan(tolerance), tolerance, start, [&](double distance) {
    Problem problem = start;
    advance(problem.targets ? *problem.targets : problem.sources, distance);
    return problem;
  });
}

TEST_CASE("So may whole layers that lay on the faces, and points in a plane", "[moves]") {
  const double tolerance = either(1e-7, 1e-3);
  const Problem layers(rock_salt(either(17, 9)).sources);
  // Such a crystal needs the check with a new tree too.
  check_limit(tree_plan(tolerance, Coulomb{}, 20), tolerance, layers, [&](double distance) {
    Problem problem = layers;
    problem.sources = moved(problem.sources, 1, {-10 * distance, -10 * distance, -10 * distance});
    return problem;
  });
  const Problem plane(samples::points("cube", either(2000, 400), 1, 2));
  check_limit(open_plan(tolerance, Log2D{}), tolerance, plane, [&](double distance) {
    Problem problem = plane;
    advance(problem.sources, distance, 2);
    return problem;
  });
}

TEST_CASE("In open space, any other change builds the tree anew", "[moves][small]") {
  Problem problem(samples::points("cube", 400, 1));
  std::fill_n(problem.sources.begin(), 30, Point{1.7, 1.6, 1.8});
  auto plan = open_plan(1e-4);
  REQUIRE(!keeps_tree(plan, problem));
  problem.sources = moved(problem.sources, 1, {1e-6, 0, 0});
  REQUIRE(keeps_tree(plan, problem));
  SECTION("points in one place that part") { problem.sources[3][1] += 1e-7; }
  SECTION("one jump") { problem.sources[77][1] += 0.4; }
  SECTION("another order") { std::swap(problem.sources[1], problem.sources[200]); }
  SECTION("one fewer") { problem.sources.pop_back(), problem.charges.pop_back(); }
  SECTION("targets") { problem.targets = problem.sources; }
  CHECK(!keeps_tree(plan, problem));
  check_open(plan, problem, 1e-4);
}

TEST_CASE("And NaN leaves the last points in place", "[moves][small]") {
  const Problem problem(samples::points("cube", 400, 1));
  auto plan = open_plan(1e-4);
  REQUIRE(!keeps_tree(plan, problem));
  Problem bad = problem;
  advance(bad.sources, 1e-4);
  bad.sources[31][2] = NAN;
  CHECK(refusal([&] { plan.set_points(to_view(bad.sources)); }) == Mention{"sources(31, 2) is"});
  check_open(plan, problem, 1e-4);
}

}  // namespace
}  // namespace shiftless::tests
