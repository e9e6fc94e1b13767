// Double throughout, for those who take differences of results.
#include "harness/cells.hpp"

namespace shiftless::tests {
namespace {

template <class Kernel = Coulomb>
Plan<Exec, Kernel> plan_in(Precision precision, double tolerance, const Kernel& kernel = {}) {
  Options options{tolerance};
  options.leaf_size = 80;
  options.precision = precision;
  return {Exec(), kernel, options};
}

/// Of the gradients at all points, by the first point's x.
template <class Summation>
std::vector<double> force_constants(Summation&& summation, Problem problem, double step) {
  // The first call settles the accuracy.
  solve(summation, problem);
  const std::vector<double> before = solve(summation, problem).gradient;
  problem.sources[0][0] += step;
  std::vector<double> slopes = solve(summation, problem).gradient;
  for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] = (slopes[i] - before[i]) / step;
  return slopes;
}

template <class Kernel>
void check_smooth(const Kernel& kernel, const Problem& problem) {
  const double tolerance = either(1e-4, 1e-3);
  constexpr double step = 1e-9;
  const auto exact = force_constants(DirectSum(Exec(), kernel), problem, step);
  const auto error_in = [&](Precision precision) {
    return relative_error(force_constants(plan_in(precision, tolerance, kernel), problem, step),
                          exact);
  };
  // A derivative loses about a digit.
  CHECK(error_in(Precision::all_double) < 30 * tolerance);
  if (!is_light()) CHECK(error_in(Precision::mixed) > 300 * tolerance);
}

TEST_CASE("In double, the difference of two sums is that of the exact ones", "[properties]") {
  const Problem open(samples::points("cube", either(2500, 500)));
  check_smooth(Coulomb{}, open);
  check_smooth(Coulomb{}, filling(skew, xyz, 1000));
  if (is_light()) return;
  check_smooth(Yukawa{2}, open);
  check_smooth(Coulomb{}, filling(skew, xy, 500));
}

TEST_CASE("In double, a plan keeps the accuracy that it once needed", "[self_check][small]") {
  const Problem crystal = rock_salt(either(14, 10));
  const Problem easy(crystal.sources, Signs::equal);
  const Precision precision = GENERATE(Precision::mixed, Precision::all_double);
  auto plan = plan_in(precision, 1e-3);
  solve(plan, crystal);
  const int order = plan.report().order;
  REQUIRE(plan.report().tightenings > 0);
  for (int step = 0; step < 3; ++step) solve(plan, easy);
  CHECK((plan.report().order == order) == (precision == Precision::all_double));
}

TEST_CASE("A precision that does not exist is refused", "[errors]") {
  CHECK(refusal([] { plan_in(static_cast<Precision>(2), 1e-3); }) == Mention{"precision"});
}

}  // namespace
}  // namespace shiftless::tests
