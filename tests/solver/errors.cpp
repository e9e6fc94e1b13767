// Bad input is refused in plain words, and does no harm.
#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Bad options are refused by name", "[errors][small]") {
  const auto with = [](const Options& options) {
    return refusal([&] { const Plan plan(Exec(), Coulomb{}, options); });
  };
  for (const double tolerance : {1e-13, 0.0, -1.0, 1.0, double{NAN}, double{INFINITY}}) {
    CHECK(with({tolerance}) == Mention{"tolerance is"});
  }
  const SelfCheck check = SelfCheck::as_needed;
  CHECK(with({1e-3, check, 31}) == Mention{"order is 31"});
  CHECK(with({1e-3, check, 0, -1}) == Mention{"span is -1"});
  CHECK(with({1e-3, check, 0, 0, -5}) == Mention{"leaf_size is -5"});
  CHECK(with({1e-3, check, 0, 0, 0, 21}) == Mention{"depth is 21"});
  CHECK(with({1e-3, check, 0, 0, 10, 2}) == Mention{"not both"});
  CHECK(refusal([] { const Plan plan(Exec(), Yukawa{-1}); }) == Mention{"kappa is -1"});
  CHECK(refusal([] { const Plan plan(Exec(), Softened{NAN}); }) == Mention{"epsilon is nan"});
}

TEST_CASE("Calls out of order are refused", "[errors][small]") {
  auto plan = tree_plan(1e-3);
  Problem problem(samples::points("cube", 10));
  CHECK(refusal<std::logic_error>([&] { evaluate(plan, problem); }) == Mention{"set_points first"});
  plan.set_points(to_view(problem.sources));
  CHECK(refusal<std::logic_error>([&] { return plan.energy(); }) == Mention{"evaluate first"});
  evaluate(plan, problem);
  CHECK(refusal([&] { return plan.energy(1); }) == Mention{"vector is 1"});
  problem.targets = problem.sources;
  solve(plan, problem);
  CHECK(refusal<std::logic_error>([&] { return plan.energy(); }) ==
        Mention{"targets to be the sources"});
}

TEST_CASE("Bad arrays are named with their index, and change nothing", "[errors][small]") {
  const int n = 2000;
  const Problem problem(samples::points("cube", n));
  auto plan = tree_plan(1e-3);
  const Fields expected = solve(plan, problem);
  const Table points = to_view(problem.sources);
  const Scalars charges = to_view(problem.charges);
  const Scalars potential("potential", n);
  const Table gradient("gradient", n, 3);
  Kokkos::deep_copy(potential, 7);
  Kokkos::deep_copy(gradient, 7);

  auto bad_points = problem.sources;
  bad_points[1900][0] = INFINITY;
  bad_points[17][2] = NAN;
  CHECK(refusal([&] { plan.set_points(to_view(bad_points)); }) == Mention{"sources(17, 2) is NaN"});
  CHECK(refusal([&] { plan.evaluate(charges, to_view(bad_points), potential, gradient); }) ==
        Mention{"dipoles(17, 2) is NaN"});
  bad_points[17][2] = 0;
  CHECK(refusal([&] { plan.set_points(points, to_view(bad_points)); }) ==
        Mention{"targets(1900, 0) is infinite"});
  bad_points[1900][0] = 1e305;
  CHECK(refusal([&] { plan.set_points(to_view(bad_points)); }) == Mention{"beyond the limit"});
  CHECK(refusal([&] { plan.set_points(to_view(problem.sources, 2)); }) ==
        Mention{"sources has 2 components"});

  auto bad_charges = problem.charges;
  bad_charges[1234] = bad_charges[1999] = -INFINITY;
  CHECK(refusal([&] { plan.evaluate(to_view(bad_charges), potential, gradient); }) ==
        Mention{"charges(1234) is infinite"});
  CHECK(refusal([&] { plan.evaluate(Scalars("few", n - 1), potential, gradient); }) ==
        Mention{"charges has 1999 rows"});
  CHECK(refusal([&] { plan.evaluate(charges, Scalars("many", n + 1), gradient); }) ==
        Mention{"potential has 2001 rows"});
  CHECK(refusal([&] { plan.evaluate(charges, potential, Table("flat", n, 2)); }) ==
        Mention{"gradient has 2 components"});
  CHECK(refusal([&] { plan.evaluate(Table("two", n, 2), potential, gradient); }) ==
        Mention{"potential holds 1 vectors"});

  const Scalars huge = to_view(std::vector<double>(n, 1e305));
  CHECK(refusal<std::overflow_error>([&] { plan.evaluate(huge, potential, gradient); }) ==
        Mention{"no finite double"});
  const Kokkos::View<float*> narrow("narrow", n);
  const Scalars large = to_view(std::vector<double>(n, 1e40));
  CHECK(refusal<std::overflow_error>([&] { plan.evaluate(large, narrow, gradient); }) ==
        Mention{"no finite float"});

  CHECK(to_host(potential) == std::vector<double>(n, 7));
  CHECK(to_host(gradient) == std::vector<double>(std::size_t{3} * n, 7));
  CHECK(evaluate(plan, problem).gradient == expected.gradient);
}

TEST_CASE("An order that misses the tolerance is not passed off as meeting it", "[errors][small]") {
  Plan plan(Exec(), Coulomb{}, Options{1e-6, SelfCheck::as_needed, 3, 0, 80});
  const Problem problem(samples::points("cube", 2000));
  CHECK(refusal<std::runtime_error>([&] { solve(plan, problem); }) ==
        Mention{"above half the tolerance"});
  CHECK(refusal<std::runtime_error>([&] { evaluate(plan, problem); }) ==
        Mention{"above half the tolerance"});
}

TEST_CASE("More points than an index can count are refused", "[errors][small]") {
  const Table one("one", 1, 3);
  const Kokkos::View<double**, Kokkos::LayoutStride, Kokkos::MemoryUnmanaged> repeated(
      one.data(), Kokkos::LayoutStride(std::size_t{3} << 30U, 0, 3, 1));
  auto plan = tree_plan(1e-3);
  CHECK(refusal([&] { plan.set_points(repeated); }) == Mention{"sources has 3221225472 rows"});
}

}  // namespace
}  // namespace shiftless::tests
