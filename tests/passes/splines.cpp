#include "harness/coupled.hpp"
#include "harness/events.hpp"

namespace shiftless::tests {
namespace {

/// Lengths from a tenth of `greatest` up to it, and some that are zero.
Coupled softened_by(const std::vector<Point>& points, double greatest) {
  Coupled problem(points);
  for (std::size_t i = 0; i < points.size(); ++i)
    problem.sources[i].softening = greatest * static_cast<double>(i % 11) / 10;
  return problem;
}

TEST_CASE("Splines over shapes and tolerances", "[spline]") {
  const std::string shape = GENERATE(from_range(usual_shapes()));
  CAPTURE(shape);
  Coupled problem =
      softened_by(samples::points(shape, scaled(1600)), shape == "clusters" ? 1e-6 : 0.15);
  problem.sources[1].position = problem.sources[0].position;
  check_tree(Spline{}, problem, usual_tolerances(shape, 1e-9));
  problem.targets = samples::points("cube", scaled(800), 3);
  problem.has_dipoles = true;
  check_tree(Spline{}, problem, usual_tolerances(shape, 1e-7));
}

TEST_CASE("A few huge softening lengths add few pairs", "[spline][small]") {
  Coupled problem = softened_by(samples::points("cube", scaled(2400)), 0.01);
  auto plan = tree_plan(1e-3, Spline{}, 20);
  solve(plan, problem);
  const auto usual = plan.report().near_pairs;
  for (const int i : {0, 7, 100}) problem.sources[i].softening = 0.5 + i;
  check_within(solve(plan, problem), sum_pairs(pair_of(Spline{}), problem), 1e-3);
  CHECK(plan.report().near_pairs < 2 * usual);
}

TEST_CASE("Clumps far smaller than their softening keep the tolerance", "[spline]") {
  const Coupled problem = softened_by(samples::points("clusters", either(1600, 300)), 1e-3);
  const double tolerance = either(1e-5, 1e-3);
  auto plan = tree_plan(tolerance, Spline{}, 20);
  check_within(solve(plan, problem), sum_pairs(pair_of(Spline{}), problem), tolerance);
}

TEST_CASE("One softening length serves all sources", "[spline][small]") {
  Coupled problem(samples::points("cube", scaled(1600)));
  for (Source& source : problem.sources) source.softening = 0.1;
  auto plan = tree_plan(1e-4, Spline{0.1}, 40);
  const Fields fields =
      solve(plan, Problem(problem.all(&Source::position), to_host(real_charges(problem))));
  Outputs exact = sum_pairs(pair_of(Spline{}), problem);
  exact.pop_back();
  check_within({fields.potential, fields.gradient}, exact, 1e-4);
}

// On a few threads of a CPU, levels of this many boxes use each pair for both of its points.
TEST_CASE("Both points of a softened pair get their share", "[spline]") {
  // Twins are too close for a tile's coordinates, and some of them lie across a face.
  const Coupled problem =
      softened_by(with_twins(samples::points("cube", either(6000, 500)), 2, 2e-3), 0.08);
  Outputs exact = sum_pairs(pair_of(Spline{}), problem);
  exact.pop_back();
  for (const double tolerance : either({1e-5, 1e-7}, {1e-3})) {
    auto plan = tree_plan(tolerance, Spline{}, 20);
    plan.set_softening(to_view(problem.all(&Source::softening)));
    const Problem charges(problem.all(&Source::position), to_host(real_charges(problem)));
    Fields fields;
    check_mutual([&] { fields = solve(plan, charges); });
    check_within({fields.potential, fields.gradient}, exact, tolerance);
    CHECK(plan.report().tightenings <= 1);
  }
}

TEST_CASE("A crowd's pull on its neighbours is not lost in rounding", "[spline][slow]") {
  const auto [place, width] = GENERATE(table<Point, double>({{{0.3, 0.3, 0.3}, 1e-7},
                                                             {{0.6, 0.2, 0.45}, 1e-5},
                                                             {{0.05, 0.7, 0.1}, 1e-9},
                                                             {{0.8, 0.8, 0.2}, 1e-6}}));
  const Problem problem(joined(samples::points("cube", 3000),
                               moved(samples::points("cube", either(2500, 300), 2), width, place)),
                        Signs::equal);
  auto plan = tree_plan(1e-6, Spline{0.06}, 2);
  DirectSum direct(Exec(), Spline{0.06});
  Fields fields;
  check_mutual([&] { fields = solve(plan, problem); });
  check_within(fields, {solve(direct, problem), 1}, 1e-6);
  // The self-check would else have gone on to double.
  CHECK(plan.report().near_field_in_float);
}

TEST_CASE("Bad softening lengths are refused", "[spline][small]") {
  Plan plan(Exec(), Spline{});
  CHECK(refusal([&] {
          plan.set_softening(to_view(std::vector{0.1, -1.0}));
        }) == Mention{"softening"});
  plan.set_softening(to_view(std::vector{0.1, 0.2}));
  CHECK(refusal([&] { plan.set_points(to_view(samples::points("cube", 3))); }) ==
        Mention{"softening"});
  Plan other(Exec(), Coulomb{});
  CHECK(refusal([&] { other.set_softening(Scalars("h", 2)); }) == Mention{"only the spline"});
}

}  // namespace
}  // namespace shiftless::tests
