// What a plan chooses where points crowd, and as it is used again and again.
#include "harness/events.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

Problem droplet(int count, double width) {
  Problem problem(moved(samples::points("cube", count), width, {0.1, 0.2, 0.15}));
  problem.cell = Cell::orthorhombic({1, 1, 1});
  return problem;
}

TEST_CASE("One call on a few crowded points builds no operators", "[uneven]") {
  Problem problem =
      droplet(either(2000, 500), GENERATE(from_range(either({0.25, 0.03, 1e-3}, {0.03}))));
  // Vapour, which a sample hardly sees.
  if (GENERATE(false, true))
    std::copy_n(samples::points("cube", 10, 2).begin(), 10, problem.sources.begin());
  const double tolerance = either(1e-6, 1e-4);
  Plan plan(Exec(), Coulomb{}, tolerance);
  check_within(solve(plan, problem), sum_by_ewald(problem, 3), tolerance);
  CHECK(!plan.report().direct);
  CHECK(plan.report().far_pairs == 0);
}

TEST_CASE("Nor does one on a slab with a stray atom", "[uneven][slow]") {
  Problem problem = filling(straight({1, 1, 0.3}), xy, 4000);
  problem.sources[0][2] = GENERATE(3, -20);
  Plan plan(Exec(), Coulomb{}, 1e-5);
  DirectSum direct(Exec(), Coulomb{});
  check_within(solve(plan, problem), {solve(direct, problem), 1}, 1e-5);
  CHECK(plan.report().far_pairs == 0);
}

TEST_CASE("A clump in a gas keeps its pairs in float, a group of targets at a time", "[uneven]") {
  const double width = GENERATE(from_range(either({0.1, 3e-3, 1e-5}, {3e-3})));
  // In one box, across the faces of boxes, and across those of the cell.
  const double corner = GENERATE(from_range(either({0.13, 0.1, 0.6}, {0.6}))) - width / 2;
  CAPTURE(width, corner);
  Problem problem(joined(samples::points("cube", 600),
                         moved(samples::points("cube", 1400, 2), width, {corner, 0.2, corner})));
  problem.cell = Cell::orthorhombic({1, 1, 1});
  const Options options{1e-6, SelfCheck::never};
  Plan plan(Exec(), Coulomb{}, options);
  Fields fields;
  const Events events = events_of([&] { fields = solve(plan, problem); });
  check_within(fields, sum_by_ewald(problem, 3), options.tolerance);
  if (detail::Shape<Exec>::gpu || detail::PackOf<Exec, float>::width == 1) return;
  CHECK(events.labels.count("shiftless::near_field::groups") == 1);
  CHECK(plan.report().near_field_in_float == (width > 1e-4));
}

TEST_CASE("A virial leaves the fields right where all of a tile's padding is in range",
          "[uneven]") {
  const int count = GENERATE(from_range(either({300, 333, 420, 505}, {300})));
  const Problem problem = droplet(count, 1.5 / count);
  const Reference reference = sum_leaving_out(problem, {});
  Options options{1e-4};
  options.self_check = SelfCheck::never;
  options.precision = GENERATE(Precision::mixed, Precision::all_double);
  options.leaf_size = 200;
  Plan plan(Exec(), Coulomb{}, options);
  check_virial(virial_by(plan, problem), reference.virial, options.tolerance);
  CHECK(plan.energy() == Approx(energy_of(problem, reference.exact)).epsilon(options.tolerance));
  CHECK(plan.report().depth > 4);
}

TEST_CASE("A droplet has the images that reach its targets, wherever it lies", "[uneven]") {
  const double corner = GENERATE(from_range(either({-0.39, 0.0, 0.29, 0.5, 7.2}, {0.29})));
  CAPTURE(corner);
  const auto drop = [&](double at, int seed) {
    std::vector<Point> points = moved(samples::points("cube", 300, seed), 0.3, {at, at, at});
    for (Point& point : points) point = in_basis(point, skew);
    return points;
  };
  Problem problem(drop(corner, 1));
  problem.cell = Cell::triclinic(skew);
  // Across a face of the cell, or apart.
  if (GENERATE(false, true)) problem.targets = drop(corner + 0.33, 2);
  // No higher accuracy could make up for an image, but a direct sum would.
  auto plan = tree_plan(1e-5, Coulomb{}, 1000);
  check_within(solve(plan, problem), sum_by_ewald(problem, 3), 1e-5);
  CHECK(!plan.report().direct);
}

TEST_CASE("A loop comes to build operators, unless it must stay smooth", "[uneven][slow]") {
  Problem in_cell = droplet(either(5000, 2500), 0.02);
  // A gas leaves no gaps that a mesh could close.
  std::copy_n(samples::points("cube", 300, 2).begin(), 300, in_cell.sources.begin());
  const bool is_periodic = GENERATE(false, true);
  const Problem problem =
      is_periodic ? in_cell : Problem(samples::points("cube", either(3000, 1500)));
  const Exact exact = is_periodic ? sum_by_ewald(problem, 3) : sum_exactly(Coulomb{}, problem);
  Options options{either(1e-4, 1e-2)};
  options.precision = GENERATE(Precision::mixed, Precision::all_double);
  Plan plan(Exec(), Coulomb{}, options);
  solve(plan, problem);
  CHECK(plan.report().far_pairs == 0);
  for (int step = 0; step < 60; ++step) plan.set_points(to_view(problem.sources), problem.cell);
  check_within(evaluate(plan, problem), exact, options.tolerance);
  CHECK((plan.report().far_pairs > 0) == (options.precision == Precision::mixed));
}

TEST_CASE("A loop on a small cell leaves Ewald's sum for the mesh", "[uneven][small]") {
  const Problem problem = filling(skew, xyz, 100);
  Plan plan(Exec(), Coulomb{}, 1e-4);
  solve(plan, problem);
  CHECK(plan.report().direct);
  plan.prepare();
  check_within(solve(plan, problem), sum_by_ewald(problem, 3), 1e-4);
  CHECK(!plan.report().direct);
}

}  // namespace
}  // namespace shiftless::tests
