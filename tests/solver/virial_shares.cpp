#include "harness/spread_charges.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Each particle's share of the virial follows from its potential", "[virial]") {
  const Axes periodic =
      GENERATE(from_range(either({Axes{}, Axes{false, true, false}, xy, xyz}, {xy})));
  CAPTURE(periodic);
  const auto [problem, excluded] = molecules(either(5, 3), skew, periodic, 0.3, 0.5);
  const auto check = [&, &problem = problem, &excluded = excluded](const auto& kernel) {
    DirectSum direct(Exec(), kernel);
    auto plan = tree_plan(either(1e-5, 1e-3), kernel, periodic == Axes{} ? 20 : 200);
    excluded.give_to(direct);
    excluded.give_to(plan);
    const std::vector<double> exact = shares_by_strain(direct, problem);
    check_virial(shares_by(direct, problem), exact, 1e-8);
    check_virial(shares_by(plan, problem), exact, either(1e-5, 1e-3));
    std::vector<double> total(9);
    for (std::size_t i = 0; i < exact.size(); ++i) total[i % 9] += exact[i];
    check_virial(flat(plan.virial()), total, either(1e-5, 1e-3));
  };
  check(Coulomb{});
  if (is_light()) return;
  check(Gaussian{0.1});
  check(Yukawa{2});
  check(Spline{0.2});
}

TEST_CASE("Shares of the virial in a charged clump far from the origin", "[virial]") {
  Problem problem(
      joined(moved(samples::points("cube", scaled(800)), 0.05), samples::points("cube", 50, 2)),
      Signs::equal);
  const Axes periodic = GENERATE(from_range(either({xy, xyz}, {xyz})));
  problem.cell = Cell::orthorhombic({1, 1, 1}, periodic);
  const std::vector<double> exact = shares_by_strain(DirectSum(Exec(), Coulomb{}), problem);
  problem.sources = moved(problem.sources, 1, {0, 0, 1e4});
  auto plan = tree_plan(1e-4, Coulomb{}, 20);
  check_virial(shares_by(plan, problem), exact, 1e-4);
  CHECK(plan.report().far_pairs > 0);
}

TEST_CASE("Shares of the virial in the plane, and their refusals", "[virial][small]") {
  const Problem problem({{0, 0, 0}, {3, 4, 0}}, {2, 5});
  Plan plan(Exec(), Log2D{});
  CHECK(relative_error(shares_by(plan, problem, 2), {1.8, 2.4, 2.4, 3.2, 1.8, 2.4, 2.4, 3.2}) <
        1e-14);
  const auto refusal_of = [&](int rows, int columns) {
    return refusal([&] {
      plan.evaluate_with_virial_shares(to_view(problem.charges), none, none,
                                       Kokkos::View<double***>("shares", rows, 2, columns));
    });
  };
  CHECK(refusal_of(3, 2) == Mention{"virial_shares has 3 rows"});
  CHECK(refusal_of(2, 3) == Mention{"must be square"});
}

}  // namespace
}  // namespace shiftless::tests
