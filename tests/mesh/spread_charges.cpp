#include <complex>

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

/// A wide softening leaves few waves, each with the weight 4 pi epsilon K_1(k epsilon) / k.
Fields sum_softened_waves(const Problem& problem, double epsilon) {
  const std::size_t count = problem.sources.size();
  Fields sums{std::vector<double>(count), std::vector<double>(3 * count)};
  for (std::size_t i = 0; i < count; ++i) sums.potential[i] = -problem.charges[i] / epsilon;
  const Vectors waves = straight({2 * M_PI, 2 * M_PI, 2 * M_PI});
  for (const Point& k : lattice(waves, {9, 9, 9})) {
    const double size = std::sqrt(dot(k, k));
    if (size == 0) continue;
    const double weight = 4 * M_PI * epsilon * std::cyl_bessel_k(1, size * epsilon) / size;
    std::complex<double> amplitude;
    for (std::size_t j = 0; j < count; ++j)
      amplitude += weight * problem.charges[j] * std::polar(1.0, -dot(k, problem.sources[j]));
    for (std::size_t i = 0; i < count; ++i) {
      const std::complex<double> term = amplitude * std::polar(1.0, dot(k, problem.sources[i]));
      sums.potential[i] += term.real();
      for (int axis = 0; axis < 3; ++axis) sums.gradient[3 * i + axis] -= k[axis] * term.imag();
    }
  }
  return sums;
}

TEST_CASE("Plummer's softening in every cell", "[spline]") {
  const Problem cube = filling(straight({1, 1, 1}), xyz, 20, 3, "cube", Signs::equal);
  DirectSum wide(Exec(), Softened{0.45});
  check_within(solve(wide, cube), {sum_softened_waves(cube, 0.45)}, 1e-9);

  const Axes periodic = GENERATE(from_range(either({xyz, xy, only_x}, {xy})));
  const Softened kernel{GENERATE(from_range(either({0.002, 0.1}, {0.02})))};
  CAPTURE(periodic, kernel.epsilon);
  Coupled problem = coupled_in(periodic, either(400, 40));
  // A clump takes the tree below the range.
  for (std::size_t i = 0; i < problem.sources.size() / 2; ++i)
    problem.sources[i].position = moved({problem.sources[i].position}, 0.05)[0];
  problem.has_dipoles = periodic == xy;
  DirectSum direct(Exec(), kernel);
  const Outputs exact = solve(direct, problem);
  for (const double tolerance : either({1e-3, 1e-6}, {1e-3})) {
    auto plan = tree_plan(tolerance, kernel, 20);
    check_within(solve(plan, problem), exact, tolerance);
    CHECK(!plan.report().direct);
  }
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
