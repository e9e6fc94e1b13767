// What a GPU's host does in a time loop: it seldom waits, since it takes the charges to be like the
// last ones. That must never show in the results.
#include "harness/events.hpp"
#include "harness/molecules.hpp"

namespace shiftless::tests {
namespace {

template <class Summation>
void repeat_sum(Summation& plan, const Problem& problem) {
  for (int i = 0; i < 3; ++i) solve(plan, problem);
}

Exact exact_sum(const Problem& problem, bool in_cell) {
  return in_cell ? sum_by_ewald(problem, 3) : sum_exactly(Coulomb{}, problem);
}

TEST_CASE("Charges may change after they have long been the same", "[moves][small]") {
  const bool in_cell = GENERATE(false, true);
  Problem problem = filling(skew, xyz, 400);
  if (!in_cell) problem.cell = {};
  auto plan = tree_plan(1e-3, Coulomb{}, in_cell ? 1000 : 10);
  repeat_sum(plan, problem);
  SECTION("to far more than a float holds") {
    for (double& charge : problem.charges) charge *= 1e60;
  }
  SECTION("to far less") {
    for (double& charge : problem.charges) charge *= 1e-60;
  }
  SECTION("in their sum alone") {
    for (double& charge : problem.charges) charge = std::abs(charge);
  }
  check_within(evaluate(plan, problem), exact_sum(problem, in_cell), 1e-3);
}

TEST_CASE("A bad charge is then refused as ever, and a good one taken", "[moves][small]") {
  Problem problem = filling(skew, xyz, 400);
  problem.cell = {};
  auto plan = tree_plan(1e-3, Coulomb{}, 10);
  Problem bad = problem;
  bad.charges[17] = NAN;
  const auto check_refusal = [&] {
    const Scalars potential = to_view(std::vector<double>(bad.charges.size(), 7));
    CHECK(refusal([&] { plan.evaluate(to_view(bad.charges), potential); }) ==
          Mention{"charges(17) is NaN"});
    CHECK(to_host(potential) == std::vector<double>(bad.charges.size(), 7));
  };
  SECTION("after good ones") { repeat_sum(plan, problem); }
  SECTION("after bad ones") {
    plan.set_points(to_view(problem.sources));
    check_refusal();
    check_refusal();
  }
  check_refusal();
  check_within(evaluate(plan, problem), exact_sum(problem, false), 1e-3);
}

TEST_CASE("An excluded pair may close up after it has long been apart", "[moves][small]") {
  Molecules water = molecules(3, skew, xyz, 0.3);
  Problem& problem = water.problem;
  auto plan = tree_plan(1e-3, Coulomb{}, 1000);
  water.excluded.give_to(plan);
  repeat_sum(plan, problem);
  problem.sources[1] = moved({problem.sources[0]}, 1, {1e-9, 0, 0})[0];
  check_within(solve(plan, problem), sum_leaving_out(problem, water.excluded).exact, 1e-3);
}

#ifdef KOKKOS_ENABLE_CUDA
TEST_CASE("A later step makes the host wait three times", "[moves]") {
  Problem problem(samples::points("cube", 1000, 1));
  problem.cell = Cell::orthorhombic({1, 1, 1});
  auto plan = tree_plan(1e-3, Coulomb{}, 1000);
  std::optional<int> most_launches;
  SECTION("in a cell") { most_launches = 30; }
  SECTION("with exclusions") { Excluded{{{0, 1}, {5, 2}}, {0, 0.5}}.give_to(plan); }
  SECTION("in open space") {
    problem.cell = {};
    plan = tree_plan(1e-3, Coulomb{}, 30);
  }

  const Scalars charges = to_view(problem.charges);
  const Scalars potential("potential", charges.size());
  const Table gradient("gradient", charges.size(), 3);
  Table points;
  const auto move = [&] {
    advance(problem.sources, 1e-5);
    points = to_view(problem.sources);
  };
  const auto step = [&] {
    plan.set_points(points, problem.cell);
    plan.evaluate(charges, potential, gradient);
  };
  for (int i = 0; i < 3; ++i) move(), step();
  move();
  CHECK(waits_in(step) == 3);
  move();
  const Events events = events_of(step);
  CHECK(events.allocations == 0);
  CHECK(events.bytes_copied == 0);
  if (most_launches) CHECK(events.kernels <= *most_launches);
}
#endif

}  // namespace
}  // namespace shiftless::tests
