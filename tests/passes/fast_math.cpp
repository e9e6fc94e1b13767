// Users' kernels in a program that is compiled with -ffast-math. The references are not.
#include <shiftless/custom_kernel.hpp>

#include "harness/problem.hpp"

namespace shiftless::tests {

/// Yukawa's kernel, by way of both exp and log.
struct Screened {
  static constexpr int dimension = 3;
  double kappa;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return math::exp(-kappa * math::sqrt(r2) - 0.5 * math::log(r2));
  }
};

/// May run in float.
struct Inverse {
  static constexpr int dimension = 3;
  static constexpr double degree = -1;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(r2);
  }
};

/// Finite at zero, where its slope is not.
struct Cusp {
  static constexpr int dimension = 3;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return math::exp(-math::sqrt(r2));
  }
};

namespace {

template <class Kernel>
void check_unaided(const Kernel& kernel, const Formula& formula, const Problem& problem,
                   double tolerance) {
  // The self-check shares these pair sums, and must not be what makes a test pass.
  Plan plan(Exec(), kernel, Options{tolerance, SelfCheck::never, 0, 0, 80});
  const Exact exact = sum_exactly(formula, problem, 3, problem.sources.size());
  check_plan(plan, problem, exact, tolerance);
  DirectSum direct(Exec(), kernel);
  check_within(solve(direct, problem), exact, 1e-12);
}

TEST_CASE("Exponentials and logarithms keep their digits", "[fast_math]") {
  Problem problem(samples::points("cube", 1500));
  if (GENERATE(false, true)) problem.dipoles = random_dipoles(1500, 0.05);
  check_unaided(Screened{3}, formula_of(Yukawa{3}), problem, 1e-6);
}

TEST_CASE("Small boxes far from the origin, and extreme scales, keep theirs", "[fast_math]") {
  const auto cube = samples::points("cube", 1500);
  const double tolerance = GENERATE(1e-4, 1e-7);
  for (const auto& points :
       {moved(cube, 1e-6, {1e8, -1e8, 1e8}), moved(cube, 1e-100), moved(cube, 1e100)})
    check_unaided(Inverse{}, formula_of(Coulomb{}), Problem(points), tolerance);
}

TEST_CASE("What is infinite at distance zero is still left out", "[fast_math]") {
  const auto cube = samples::points("cube", 1500);
  const Problem twins(joined(cube, {cube[0], cube[1]}));
  check_unaided(Inverse{}, formula_of(Coulomb{}), twins, 1e-4);
  check_unaided(Screened{3}, formula_of(Yukawa{3}), twins, 1e-4);
  const Formula cusp = [](double r) {
    return Derivatives{std::exp(-r), -std::exp(-r), std::exp(-r)};
  };
  check_unaided(Cusp{}, cusp, twins, 1e-4);
}

}  // namespace
}  // namespace shiftless::tests
