#include "harness/coupled.hpp"

#include "distributed/world.hpp"

namespace shiftless::tests {
namespace {

template <class Kernel>
void check_together(const Kernel& kernel, const Coupled& whole, Spread spread) {
  const double tolerance = either(1e-4, 1e-2);
  Coupled own = whole;
  own.sources = own_part(whole.sources, spread);
  if (whole.targets) own.targets = own_part(*whole.targets, spread);
  own.excluded = {};
  auto plan = plan_for(tolerance, kernel, SelfCheck::as_needed);
  // All ranks take part, though some may have no pairs.
  if (!whole.excluded.pairs.empty())
    renumbered(whole.excluded, whole.sources.size(), spread).give_to(plan);
  Outputs outputs = solve(plan, own);

  const Outputs exact = sum_pairs(pair_of(kernel), whole);
  for (std::size_t part = 0; part < outputs.size(); ++part) {
    const std::size_t width = exact[part].size() / whole.target_count();
    std::vector<double> all(exact[part].size());
    for (std::size_t i = 0, next = 0; i < whole.target_count(); ++i) {
      if (holder_of(i, spread) == world.rank)
        std::copy_n(&outputs[part][width * next++], width, &all[width * i]);
    }
    MPI_Allreduce(MPI_IN_PLACE, all.data(), static_cast<int>(all.size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    outputs[part] = all;
  }
  check_within(outputs, exact, tolerance);
  CHECK(!plan.report().direct);
}

TEST_CASE("Hessians, flows, waves and splines across ranks", "[distributed]") {
  const Spread spread =
      GENERATE(from_range(either({Spread::dealt, Spread::none_on_first}, {Spread::dealt})));
  const bool with_exclusions = spread == Spread::dealt && GENERATE(false, true);
  CAPTURE(spread, with_exclusions);
  Coupled problem(samples::points("sphere", either(1200, 500)));
  if (spread == Spread::none_on_first) {
    problem.targets = samples::points("cube", 600, 3);
    problem.has_dipoles = true;
  }
  if (with_exclusions) problem.exclude_some();
  check_together(Coulomb{}, problem, spread);
  check_together(Stokes{}, problem, spread);
  check_together(Helmholtz{3}, problem, spread);
  for (std::size_t i = 0; i < problem.sources.size(); ++i)
    problem.sources[i].softening = 0.01 * static_cast<double>(i % 7);
  check_together(Spline{}, problem, spread);
  problem.sources[0].softening = 5;
  check_together(Spline{}, problem, spread);
}

TEST_CASE("A softening too wide for moments, where some rank has no far field", "[distributed]") {
  Coupled problem(samples::points("cube", either(3000, 1200)));
  for (Source& source : problem.sources) source.softening = 0.2;
  const auto check = [&] { check_together(Spline{}, problem, Spread::dealt); };
  SECTION("with one target") {
    problem.targets = {{0.1, 0.1, 0.1}};
    check();
  }
  SECTION("with many in one place") {
    problem.targets = std::vector<Point>(600, {0.9, 0.2, 0.4});
    check();
  }
  SECTION("with two") {
    problem.targets = {{0.1, 0.1, 0.1}, {0.9, 0.9, 0.9}};
    check();
  }
}

TEST_CASE("A collapsed core across ranks", "[distributed]") {
  constexpr double softening = 0.01;
  const double tolerance = either(1e-3, 1e-2);
  const double radius = GENERATE(from_range(either({3e-4, 0.0}, {0.0})));
  const int count = either(1500, 400);
  const Problem problem(joined(samples::points("plummer", count),
                               moved(samples::points("plummer", 2 * count, 2), radius)),
                        Signs::equal);
  const auto check = [&](auto kernel) {
    DistributedPlan plan(MPI_COMM_WORLD, Exec(), kernel, tolerance);
    plan.prepare();
    DirectSum direct(Exec(), kernel);
    check_within(solve_together(plan, problem, Spread::dealt), {solve(direct, problem), 1},
                 tolerance);
    CHECK(!plan.report().direct);
  };
  check(Spline{softening});
  check(Softened{softening});
}

}  // namespace
}  // namespace shiftless::tests
