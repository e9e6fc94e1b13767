#include "harness/spread_charges.hpp"

namespace shiftless::tests {
namespace {

constexpr Axes only_x{true, false, false};

Coupled coupled_in(const Axes& periodic, int count) {
  const Problem filled = filling(skew, periodic, count);
  Coupled problem(filled.sources);
  problem.cell = filled.cell;
  // Two particles in one place act on each other.
  problem.sources[1].position = problem.sources[0].position;
  return problem;
}

template <class Kernel>
void check_plan_and_direct_sum(const Kernel& kernel, const Coupled& problem, const Outputs& exact) {
  for (const double tolerance : either({1e-4, 1e-8}, {1e-3})) {
    CAPTURE(tolerance);
    auto plan = tree_plan(tolerance, kernel, 200);
    check_within(solve(plan, problem), exact, tolerance);
    CHECK(!plan.report().direct);
  }
  DirectSum direct(Exec(), kernel);
  check_within(solve(direct, problem), exact, 1e-9);
}

TEST_CASE("Gaussians in open space", "[gaussian]") {
  const double sigma = GENERATE(from_range(either({1e-4, 0.03, 3.0}, {0.03})));
  CAPTURE(sigma);
  Coupled problem(samples::points("cube", scaled(800)));
  problem.sources[1].position = problem.sources[0].position;
  problem.has_dipoles = sigma == 0.03;
  check_tree(Gaussian{sigma}, problem, either({1e-3, 1e-6}, {1e-3}));
  DirectSum direct(Exec(), Gaussian{sigma});
  check_within(solve(direct, problem), sum_pairs(pair_of(Gaussian{sigma}), problem), 1e-13);
}

TEST_CASE("A Gaussian of no width is a point charge", "[gaussian][small]") {
  const Problem problem(samples::points("cube", 50));
  DirectSum direct(Exec(), Gaussian{0});
  check_within(solve(direct, problem), sum_exactly(Coulomb{}, problem), 1e-14);
  CHECK(refusal([] { Plan(Exec(), Gaussian{-1}); }) == Mention{"sigma"});
}

TEST_CASE("Gaussians in every cell", "[gaussian]") {
  const Axes periodic = GENERATE(from_range(either({xyz, xy, only_x}, {xy})));
  const double sigma = GENERATE(from_range(either({0.003, 0.04, 0.2}, {0.01, 0.15})));
  Coupled problem = coupled_in(periodic, either(150, 40));
  problem.has_dipoles = sigma == 0.04;
  CAPTURE(periodic, sigma);
  const Gaussian kernel{sigma};
  check_plan_and_direct_sum(kernel, problem,
                            sum_spread_charges(pair_of(kernel), problem, 9 * sigma));
}

TEST_CASE("Wide Gaussians need no pairs, with exclusions and a virial too", "[gaussian][small]") {
  auto [problem, excluded] = molecules(either(6, 4), skew, xyz, GENERATE(0.3, 1e-9), 0.5);
  problem.charges =
      samples::charges(static_cast<std::int64_t>(problem.sources.size()), Signs::mixed);
  const Gaussian kernel{0.2};
  DirectSum direct(Exec(), kernel);
  const Exact whole{solve(direct, problem)};
  auto plan = tree_plan(1e-5, kernel);
  check_virial(
      virial_by(plan, problem),
      virial_by_strain(
          [&](const Problem& strained) { return energy_of(strained, {solve(direct, strained)}); },
          problem),
      1e-5);
  CHECK(plan.report().near_pairs == 0);
  const Exact exact = without(whole, excluded, problem, formula_of(kernel));
  excluded.give_to(plan);
  excluded.give_to(direct);
  check_within(solve(plan, problem), exact, 1e-5);
  check_within(solve(direct, problem), exact, 1e-10);
}

TEST_CASE("Splines in every cell", "[spline]") {
  const Axes periodic = GENERATE(from_range(either({xyz, xy, only_x}, {xyz})));
  const double greatest = GENERATE(from_range(either({0.03, 0.6}, {0.3})));
  Coupled problem = coupled_in(periodic, either(150, 40));
  for (std::size_t i = 0; i < problem.sources.size(); ++i)
    problem.sources[i].softening = greatest * static_cast<double>(i % 11) / 10;
  problem.has_dipoles = periodic == xy;
  CAPTURE(periodic, greatest);
  check_plan_and_direct_sum(Spline{}, problem,
                            sum_spread_charges(pair_of(Spline{}), problem, greatest));
}

TEST_CASE("Spread charges in a clump reach the far field of a cell", "[spline]") {
  Coupled problem(
      joined(moved(samples::points("cube", scaled(800)), 0.05), samples::points("cube", 50, 2)));
  problem.cell = Cell::orthorhombic({1, 1, 1});
  for (std::size_t i = 0; i < problem.sources.size(); ++i)
    problem.sources[i].softening = i % 50 == 0 ? 0.03 : 1e-3;
  const auto check = [&](const auto& kernel, double distance) {
    auto plan = tree_plan(1e-3, kernel, 20);
    check_within(solve(plan, problem), sum_spread_charges(pair_of(kernel), problem, distance),
                 1e-3);
    CHECK(plan.report().far_pairs > 0);
  };
  check(Spline{}, 0.03);
  check(Gaussian{2e-3}, 0.02);
}

TEST_CASE("Separate targets have softening lengths of their own", "[spline][small]") {
  Coupled problem = coupled_in(GENERATE(Axes{}, xyz), 400);
  problem.targets = filling(skew, xyz, 90, 3, "lattice").sources;
  problem.targets->front() = problem.sources[5].position;
  std::vector<double> lengths;
  for (std::size_t i = 0; i < problem.target_count(); ++i) lengths.push_back(i % 3 == 2 ? 0 : 0.4);
  for (Source& source : problem.sources) source.softening = 0.02;
  auto plan = tree_plan(1e-3, Spline{}, 20);
  plan.set_target_softening(to_view(lengths));
  check_within(solve(plan, problem), sum_spread_charges(pair_of(Spline{}), problem, 0.4, lengths),
               1e-3);
  problem.targets->pop_back();
  CHECK(refusal([&] { solve(plan, problem); }) == Mention{"target softening has"});
  plan.set_target_softening(none);
  check_within(solve(plan, problem), sum_spread_charges(pair_of(Spline{}), problem, 0.02), 1e-3);
}

TEST_CASE("A cell's softening may grow while the points stay, up to a period", "[spline][small]") {
  Coupled problem = coupled_in(xyz, 200);
  auto plan = tree_plan(1e-3, Spline{}, 200);
  for (const double length : {0.0, 0.0, 0.1, 0.9}) {
    for (Source& source : problem.sources) source.softening = length;
    check_within(solve(plan, problem), sum_spread_charges(pair_of(Spline{}), problem, length),
                 1e-3);
  }
  problem.sources[3].softening = 2;
  CHECK(refusal([&] { solve(plan, problem); }) == Mention{"the shortest period"});
}

}  // namespace
}  // namespace shiftless::tests
