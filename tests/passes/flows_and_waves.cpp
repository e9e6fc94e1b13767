#include "harness/coupled.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Stokes flow over shapes and tolerances", "[stokes]") {
  const std::string shape = GENERATE(from_range(usual_shapes()));

  CAPTURE(shape);
  Coupled problem(samples::points(shape, scaled(1600)));
  check_tree(Stokes{}, problem, usual_tolerances(shape, 1e-9));
  problem.targets = moved(samples::points("cube", scaled(800), 3), 1.5, {0.7, 0, 0});
  problem.has_dipoles = true;
  check_tree(Stokes{}, problem, usual_tolerances(shape, 1e-7));
}

TEST_CASE("A body far from the origin loses no digits of its flow", "[stokes][small]") {
  Coupled problem(moved(samples::points("sphere", scaled(1600)), 1, {1e9, -3e8, 1e7}));
  problem.sources[1].position = problem.sources[0].position;
  problem.has_dipoles = GENERATE(false, true);
  check_tree(Stokes{}, problem, {either(1e-6, 1e-3)});
}

TEST_CASE("Waves over shapes and tolerances", "[helmholtz]") {
  const std::string shape = GENERATE(from_range(usual_shapes()));
  CAPTURE(shape);
  Coupled problem(samples::points(shape, scaled(1600)));
  problem.has_dipoles = shape == "sphere" || shape == "line";
  if (shape == "sphere" || shape == "lattice")
    problem.targets = moved(samples::points("cube", scaled(800), 3), 1, {0.7, 0, 0});
  check_tree(Helmholtz{shape == "plummer" ? 0.4 : 4}, problem, usual_tolerances(shape, 1e-7));
}

TEST_CASE("Waves of no, of negative and of high wavenumber", "[helmholtz]") {
  using Case = std::pair<double, double>;
  const auto [wavelengths, tolerance] = GENERATE(
      from_range(either<Case>({{0, 1e-5}, {-1, 1e-4}, {8, 1e-3}}, {{0, 1e-3}, {-1, 1e-3}})));
  CAPTURE(wavelengths);
  check_tree(Helmholtz{2 * M_PI * wavelengths}, Coupled(samples::points("cube", scaled(1600))),
             {tolerance});
}

TEST_CASE("Direct sums of flows and waves", "[stokes][helmholtz][small]") {
  Coupled problem(samples::points("cube", 70));
  problem.sources[1].position = problem.sources[0].position;
  problem.has_dipoles = GENERATE(false, true);
  DirectSum flow(Exec(), Stokes{});
  check_within(solve(flow, problem), sum_pairs(pair_of(Stokes{}), problem), 1e-13);
  // A few points need no far field, which would not resolve these waves.
  Plan waves(Exec(), Helmholtz{300}, 1e-10);
  check_within(solve(waves, problem), sum_pairs(pair_of(Helmholtz{300}), problem), 1e-12);
}

TEST_CASE("What flows and waves cannot do is refused", "[stokes][helmholtz][small]") {
  const Table points = to_view(samples::points("cube", 500));
  auto waves = tree_plan(1e-6, Helmholtz{200});
  CHECK(refusal([&] { waves.set_points(points); }) == Mention{"the limit is"});
  const Cell cell = Cell::orthorhombic({1, 1, 1});
  Plan slow_waves(Exec(), Helmholtz{1});
  CHECK(refusal([&] { slow_waves.set_points(points, cell); }) == Mention{"cell"});
  slow_waves.set_points(points);
  const Scalars real("real", 500);
  CHECK(refusal([&] { slow_waves.evaluate(real, real); }) == Mention{"complex"});
  CHECK(refusal([] { Plan(Exec(), Helmholtz{NAN}); }) == Mention{"wavenumber"});

  Plan flow(Exec(), Stokes{});
  CHECK(refusal([&] { flow.set_points(points, cell); }) == Mention{"cell"});
  flow.set_points(points);
  const Table velocity("velocity", 500, 3);
  CHECK(refusal([&] { flow.evaluate(real, real); }) == Mention{"flow"});
  CHECK(refusal([&] { flow.evaluate_flow(points, points, none, velocity, none); }) ==
        Mention{"normals"});
}

}  // namespace
}  // namespace shiftless::tests
