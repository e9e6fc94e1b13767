// In a cell, one sample stands for later sums. None of them may miss the tolerance for that.
#include "harness/cells.hpp"

namespace shiftless::tests {
namespace {

/// Square sheets of unit spacing and opposite charges, with Gauss's law for their fields. What that
/// leaves out falls as exp(-2 pi gap).
struct Capacitor {
  Capacitor(int side, double gap, double height) {
    for (int i = 0; i < 2 * side * side; ++i) {
      const int row = i / 2 / side;
      problem.sources.push_back({1.0 * (i / 2 % side), 1.0 * row, i % 2 * gap});
      problem.charges.push_back(i % 2 == 0 ? 1 : -1);
      gradient.insert(gradient.end(), {0, 0, -2 * M_PI * (1 - 2 * gap / height)});
    }
    problem.cell = Cell::orthorhombic({1.0 * side, 1.0 * side, height});
  }

  Problem problem;
  std::vector<double> gradient;
};

bool has_sampled(const Plan<Exec, Coulomb>& plan) {
  return plan.report().sampled_gradient_error.has_value();
}

TEST_CASE("A capacitor's gap widens, in jumps and by degrees", "[self_check]") {
  constexpr double tolerance = 1e-3;
  const auto [step, strain] = GENERATE(from_range(
      either<std::array<double, 2>>({{1.2, 0}, {0.3, 0}, {0.06, 0}, {0, 5e-3}}, {{1.2, 0}})));
  auto plan = is_light() ? tree_plan(tolerance) : Plan(Exec(), Coulomb{}, tolerance);
  for (int call = 0; call < either(step > 0.1 ? 5 : 20, 2); ++call) {
    CAPTURE(step, call);
    const double stretch = 1 + strain * call;
    const Capacitor given(either(64, 12), (10.4 + step * call) * stretch, 40 * stretch);
    CHECK(relative_error(solve(plan, given.problem).gradient, given.gradient) <= tolerance);
  }
  CHECK(!plan.report().direct);
}

TEST_CASE("A capacitor's plate creeps past a node of the mesh, or out of range", "[self_check]") {
  struct Creep {
    int side;
    double height, gap, step, tolerance;
  };
  const Creep creep = GENERATE(from_range(either<Creep>({{42, 84.7, 11.2, 0.005, 1e-3},
                                                         {30, 102.5, 13.1, 0.014, 1e-2},
                                                         {41, 90.1, 13.95, 0.003, 1e-4},
                                                         {43, 160.1, 8.5, 0.004, 1e-4}},
                                                        {{12, 84.7, 11.2, 0.005, 1e-2}})));
  auto plan = is_light() ? tree_plan(creep.tolerance) : Plan(Exec(), Coulomb{}, creep.tolerance);
  plan.prepare();
  double worst = 0;
  for (int call = 0; call < either(50, 2); ++call) {
    const Capacitor given(creep.side, creep.gap + creep.step * call, creep.height);
    worst = std::max(worst, relative_error(solve(plan, given.problem).gradient, given.gradient));
  }
  CAPTURE(creep.side);
  CHECK(worst <= creep.tolerance);
  CHECK(!plan.report().direct);
}

TEST_CASE("A sample stands for no other order of the charges, nor for other targets",
          "[self_check]") {
  const int side = either(12, 6);
  Problem problem = rock_salt(side);
  problem.cell = Cell::orthorhombic({1.0 * side, 1.0 * side, 1.0 * side});
  const auto shifts = random_dipoles(problem.sources.size(), 0.1);
  for (std::size_t i = 0; i < shifts.size(); ++i)
    problem.sources[i] = moved({problem.sources[i]}, 1, shifts[i])[0];
  problem.charges = samples::charges(static_cast<int>(shifts.size()));
  auto plan = tree_plan(1e-2);
  for (int call = 0; call < 2; ++call) solve(plan, problem);

  // The order of the particles is of no account.
  std::reverse(problem.sources.begin(), problem.sources.end());
  std::reverse(problem.charges.begin(), problem.charges.end());
  solve(plan, problem);
  CHECK(!has_sampled(plan));
  std::reverse(problem.charges.begin(), problem.charges.end());
  evaluate(plan, problem);
  CHECK(has_sampled(plan));
  for (const double shift : {0.5, 0.4}) {
    problem.targets = moved(problem.sources, 1, {shift, shift, shift});
    solve(plan, problem);
    CHECK(has_sampled(plan));
  }
}

TEST_CASE("A sample outlasts a slight strain of a cell with equally short vectors",
          "[self_check]") {
  const Vectors equal =
      GENERATE(as<Vectors>{}, straight({1, 1, 1}), Vectors{{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}});
  auto plan = tree_plan(1e-2);
  for (int call = 0; call < 5; ++call) {
    Vectors vectors = equal;
    for (double& x : vectors[call % 3]) x *= 1 + 1e-4;
    solve(plan, filling(vectors, xyz, 512, 3, "lattice"));
    if (call > 1) CHECK(!has_sampled(plan));
  }
}

TEST_CASE("The time steps of a melt are seldom sampled", "[self_check][slow]") {
  Problem problem = filling(straight({1, 1, 1}), xyz, 8000, 3, "lattice");
  const std::vector<Point> sites = problem.sources;
  const auto phases = random_dipoles(sites.size(), M_PI);
  auto plan = is_light() ? tree_plan(1e-2) : Plan(Exec(), Coulomb{}, 1e-3);
  const int steps = either(300, 4);
  int samples = 0;
  for (int step = 0; step < steps; ++step) {
    // Each ion swings through half a spacing.
    for (std::size_t i = 0; i < 3 * sites.size(); ++i)
      problem.sources[i / 3][i % 3] =
          sites[i / 3][i % 3] + 0.012 * std::sin(either(0.04, 1e-3) * step + phases[i / 3][i % 3]);
    solve(plan, problem);
    samples += int{has_sampled(plan)};
  }
  CHECK(samples <= either(steps / 20, 2));
  CHECK(samples > steps / 51);
}

}  // namespace
}  // namespace shiftless::tests
