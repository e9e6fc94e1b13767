#include "harness/spread_charges.hpp"

namespace shiftless::tests {
namespace {

std::vector<int> each_from_last(std::size_t count, int step) {
  std::vector<int> indices;
  for (int i = static_cast<int>(count) - 1; i >= 0; i -= step) indices.push_back(i);
  return indices;
}

template <class Summation>
void check_active(Summation& summation, const Problem& problem, const Fields& all,
                  const std::vector<int>& active, double tolerance) {
  const std::size_t count = problem.sources.size();
  check_within(evaluate_active(summation, problem, active),
               {{rows_of(all.potential, count, active), rows_of(all.gradient, count, active)}},
               tolerance);
}

TEST_CASE("Active particles get their rows of the whole sum", "[active]") {
  const Axes periodic = GENERATE(Axes{}, xyz);
  const double bond = GENERATE(from_range(either({0.3, 1e-7}, {0.3})));
  CAPTURE(periodic, bond);
  Molecules given = molecules(either(7, 5), skew, periodic, bond, bond > 0.1 ? 0.5 : 0);
  Problem& problem = given.problem;
  const std::size_t count = problem.sources.size();
  // Tight molecules that are neutral would have next to no field.
  problem.charges = samples::charges(static_cast<std::int64_t>(count), Signs::mixed);
  std::vector<double> lengths;
  for (std::size_t i = 0; i < count; ++i) lengths.push_back(i % 40 == 0 ? 0.4 : 0.03);
  const double tolerance = either(1e-5, 1e-3);
  const auto check = [&](const auto& kernel) {
    DirectSum direct(Exec(), kernel);
    auto plan = tree_plan(tolerance, kernel, periodic == xyz ? 200 : 20);
    if constexpr (std::is_same_v<decltype(kernel), const Spline&>) {
      direct.set_softening(to_view(lengths));
      plan.set_softening(to_view(lengths));
    }
    given.excluded.give_to(direct);
    given.excluded.give_to(plan);
    // A cell follows the later points, and keeps its lists through a selection.
    for (int step = 0; step < either(3, 1); ++step) {
      problem.sources = moved(problem.sources, 1, {1e-3, 0, 0});
      direct.set_active(none);
      const Fields all = solve(direct, problem);
      check_active(direct, problem, all, each_from_last(count, 9), 1e-11);
      plan.set_points(to_view(problem.sources), problem.cell);
      const Report before = plan.report();
      check_active(plan, problem, all, each_from_last(count, 7), tolerance);
      plan.set_active(none);
      check_within(evaluate(plan, problem), {all}, tolerance);
      CHECK(evaluate_active(plan, problem, {}).potential.empty());
      check_active(plan, problem, all, {40, 0, 1}, tolerance);
      CHECK((!plan.report().direct && plan.report().tightenings <= 1));
      CHECK(plan.report().seconds.tree == before.seconds.tree);
      CHECK(plan.report().near_pairs < static_cast<std::int64_t>(count) * 30);
    }
  };
  check(Coulomb{});
  check(Spline{});
}

TEST_CASE("Leaves grow while few particles are active, and shrink again", "[active]") {
  const Problem problem(samples::points("plummer", either(40000, 12000)), Signs::equal);
  const std::size_t count = problem.sources.size();
  Plan plan(Exec(), Coulomb{}, 1e-3);
  plan.prepare();
  const Fields all = solve(plan, problem);
  const auto leaf_after_a_move = [&] {
    plan.set_points(to_view(problem.sources));
    return plan.report().leaf_size;
  };
  const int usual = leaf_after_a_move();
  for (int step = 0; step < 9; ++step)
    check_active(plan, problem, all, each_from_last(count, 200), 1e-3);
  CHECK(leaf_after_a_move() > 1.5 * usual);
  check_active(plan, problem, all, each_from_last(count, 300), 1e-3);
  plan.set_active(none);
  CHECK(leaf_after_a_move() == usual);
}

TEST_CASE("Bad active indices are refused by their place", "[active][small]") {
  const Problem problem(samples::points("cube", 10));
  Plan plan(Exec(), Coulomb{});
  const Fields all = solve(plan, problem);
  check_active(plan, problem, all, {9, 2}, 1e-14);
  const auto refusal_of = [&](const std::vector<int>& active) {
    return refusal([&] { evaluate_active(plan, problem, active); });
  };
  CHECK(refusal_of({1, 10}) == Mention{"active(1) is 10, but there are 10 sources"});
  CHECK(refusal_of({-1}) == Mention{"active(0) is -1"});
  CHECK(refusal_of({4, 5, 4}) == Mention{"active(2) is 4, and so is active(0)"});
  CHECK(refusal<std::logic_error>([&] { static_cast<void>(plan.energy()); }) ==
        Mention{"all sources to be active"});
  const Scalars two("two", 2);
  CHECK(refusal([&] { plan.evaluate_with_virial(to_view(problem.charges), two); }) ==
        Mention{"all sources to be active"});

  // The last set has stayed, and is checked again for new points.
  plan.evaluate(to_view(problem.charges), two);
  CHECK(relative_error(to_host(two), {all.potential[9], all.potential[2]}) < 1e-14);
  plan.set_points(to_view(samples::points("cube", 5)));
  CHECK(refusal([&] { plan.evaluate(Scalars("charges", 5), two); }) == Mention{"active(0) is 9"});
  plan.set_points(to_view(problem.sources), to_view(problem.sources));
  CHECK(refusal([&] { plan.evaluate(to_view(problem.charges), two); }) ==
        Mention{"the targets to be the sources"});
}

}  // namespace
}  // namespace shiftless::tests
