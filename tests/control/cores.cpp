// Cores that have collapsed below their softening, which the far field has to follow.
#include "harness/coupled.hpp"
#include "harness/events.hpp"

namespace shiftless::tests {
namespace {

constexpr double softening = 0.01;

/// Two thirds of a Plummer sphere, shrunk to so many softenings.
std::vector<Point> with_core(int count, double radius) {
  return joined(
      samples::points("plummer", count / 3),
      moved(samples::points("plummer", count - count / 3, 2), radius * softening, {0.1, 0.2, 0.3}));
}

TEST_CASE("A collapsed core is not summed pair by pair", "[uneven]") {
  const double radius = GENERATE(from_range(either({0.3, 0.03, 1e-5, 0.0}, {0.03})));
  const double tolerance = either(1e-3, 1e-2);
  CAPTURE(radius);
  // With fewer, large leaves are no faster than the pairs of the core.
  const int count = either(10000, 6000);
  Coupled problem(with_core(count, radius));
  problem.has_dipoles = radius == 0.03;
  for (Source& source : problem.sources) source.charge = 1, source.softening = softening;
  const auto check = [&](auto kernel) {
    Plan plan(Exec(), kernel, tolerance);
    plan.prepare();
    DirectSum direct(Exec(), kernel);
    check_within(solve(plan, problem), solve(direct, problem), tolerance);
    const int in_core = count - count / 3;
    CHECK(plan.report().near_pairs < in_core * in_core);
  };
  check(Spline{});
  check(Softened{softening});
}

TEST_CASE("A core in one place gets a tree, also in a single call", "[uneven]") {
  const Problem problem(with_core(either(4500, 1500), 0), Signs::equal);
  Plan plan(Exec(), Softened{softening}, 1e-2);
  DirectSum direct(Exec(), Softened{softening});
  check_within(solve(plan, problem), {solve(direct, problem), 1}, 1e-2);
  CHECK(!plan.report().direct);
}

TEST_CASE("A spline's small core in one place is not put right pair by pair", "[uneven]") {
  const Problem problem(with_core(1200, 0), Signs::equal);
  Plan plan(Exec(), Spline{softening}, 1e-2);
  plan.prepare();
  DirectSum direct(Exec(), Spline{softening});
  const Exact exact{solve(direct, problem), 1};
  const Events events = events_of([&] { check_within(solve(plan, problem), exact, 1e-2); });
  CHECK(!plan.report().direct);
  CHECK(events.labels.count("shiftless::near_field::wide") == 0);
}

TEST_CASE("At a tight tolerance, a spline's far field goes on below its joints", "[uneven][slow]") {
  const int count = 24000;
  const double width = GENERATE(0.05, 0.8);
  Problem problem(moved(samples::points("cube", count), width * softening), Signs::equal);
  problem.targets = moved(samples::points("cube", 2000, 2), width * softening);
  Plan plan(Exec(), Spline{softening}, 5e-7);
  plan.prepare();
  DirectSum direct(Exec(), Spline{softening});
  check_within(solve(plan, problem), {solve(direct, problem), 1}, 5e-7);
  CHECK(plan.report().far_pairs > 0);
  CHECK(plan.report().order < 24);
}

TEST_CASE("A core's outliers meet it in pairs, and the core stays in the far field", "[uneven]") {
  const auto [radius, tolerance] = GENERATE(
      from_range(either({std::pair{0.03, 1e-6}, std::pair{0.02, 3e-7}, std::pair{0.1, 1e-5}},
                        {std::pair{0.03, 1e-3}})));
  CAPTURE(radius, tolerance);
  const int count = either(18000, 9000);
  Problem problem(with_core(count, radius));
  if (radius == 0.1) problem.targets = with_core(count / 2, 0.07);
  Plan plan(Exec(), Spline{softening}, Options{tolerance, SelfCheck::never});
  plan.prepare();
  DirectSum direct(Exec(), Spline{softening});
  Fields fields;
  const Events events = events_of([&] { fields = solve(plan, problem); });
  check_within(fields, {solve(direct, problem), 1}, tolerance);
  CHECK(events.labels.count("shiftless::lists::cousins") == 1);
  CHECK(plan.report().near_pairs < count * count / 3);
}

}  // namespace
}  // namespace shiftless::tests
