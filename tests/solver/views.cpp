// Any View of double or float gives the same result.
#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

const int n = either(1500, 400);

/// Coordinates that float holds exactly.
Problem coarse_problem() {
  Problem problem(samples::points("cube", n));
  for (Point& point : problem.sources) {
    for (double& x : point) x = std::round(x * 65536) / 65536;
  }
  return problem;
}

template <class Real, class Layout>
Fields solve_in(Plan<Exec, Coulomb>& plan, const Problem& problem) {
  using Matrix = Kokkos::View<Real**, Layout>;
  const Kokkos::View<Real*> potential("potential", n);
  const Matrix gradient("gradient", n, 3);
  plan.set_points(typename Matrix::const_type(to_view<Matrix>(problem.sources)));
  plan.evaluate(to_view<Kokkos::View<Real*>>(problem.charges), potential, gradient);
  return {to_host(potential), to_host(gradient)};
}

TEST_CASE("Both layouts and both precisions", "[views][small]") {
  const Problem problem = coarse_problem();
  auto plan = tree_plan(1e-4);
  const Exact expected{solve(plan, problem)};
  check_within(solve_in<double, Kokkos::LayoutLeft>(plan, problem), expected, 0);
  check_within(solve_in<double, Kokkos::LayoutRight>(plan, problem), expected, 0);
  check_within(solve_in<float, Kokkos::LayoutLeft>(plan, problem), expected, 6e-8);
  check_within(solve_in<float, Kokkos::LayoutRight>(plan, problem), expected, 6e-8);
}

TEST_CASE("Strided subviews of an unmanaged array of structures", "[views][small]") {
  const Problem problem = coarse_problem();
  auto plan = tree_plan(1e-4);
  const Fields expected = solve(plan, problem);

  // Rows of: a marker, x, y, z, charge, potential and gradient, amid other rows.
  std::vector<double> rows(std::size_t{9} * (n + 2), -5);
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    std::copy_n(problem.sources[i].begin(), 3, &rows[9 * (i + 1) + 1]);
    rows[9 * (i + 1) + 4] = problem.charges[i];
  }
  const Scalars memory = to_view(rows);
  const Kokkos::View<double* [9], Kokkos::LayoutRight, Kokkos::MemoryUnmanaged> all(memory.data(),
                                                                                    n + 2);
  const auto ours = std::make_pair(1, n + 1);
  plan.set_points(Kokkos::subview(all, ours, std::make_pair(1, 4)));
  plan.evaluate(Kokkos::subview(all, ours, 4), Kokkos::subview(all, ours, 5),
                Kokkos::subview(all, ours, std::make_pair(6, 9)));

  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    rows[9 * (i + 1) + 5] = expected.potential[i];
    std::copy_n(&expected.gradient[3 * i], 3, &rows[9 * (i + 1) + 6]);
  }
  CHECK(to_host(memory) == rows);
}

TEST_CASE("The potential alone, the gradient alone, and in place", "[views][small]") {
  const Problem problem = coarse_problem();
  auto plan = tree_plan(1e-4);
  const Exact expected{solve(plan, problem)};
  const Scalars charges = to_view(problem.charges);
  const Table gradient("gradient", n, 3);
  plan.evaluate(charges, none, gradient);
  plan.evaluate(charges, charges);
  check_within({to_host(charges), to_host(gradient)}, expected, 1e-6);
}

TEST_CASE("A plan keeps no pointer to the points", "[views][small]") {
  const Problem problem = coarse_problem();
  auto plan = tree_plan(1e-4);
  const Table points = to_view(problem.sources);
  plan.set_points(points);
  Kokkos::deep_copy(points, NAN);
  check_within(evaluate(plan, problem), sum_exactly(Coulomb{}, problem), 1e-4);
}

}  // namespace
}  // namespace shiftless::tests
