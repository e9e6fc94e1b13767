#include "cli/check.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "accuracy/cancellation.hpp"

namespace shiftless::cli {
namespace {

/// A periodic sum has no direct sum, and is compared with one that is this much more accurate.
constexpr double periodic_gain = 100;

/// One at random from each stretch of the targets.
std::vector<std::size_t> choose(std::size_t count, std::size_t among) {
  std::mt19937_64 random(among);
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t first = among * i / count;
    chosen.push_back(first + random() % (among * (i + 1) / count - first));
  }
  return chosen;
}

std::vector<double> pick(const std::vector<double>& values, const std::vector<std::size_t>& rows,
                         std::size_t width) {
  std::vector<double> picked;
  for (const std::size_t row : rows)
    picked.insert(picked.end(), &values[row * width], &values[row * width] + width);
  return picked;
}

Solution sum_directly(const Problem& problem) {
  return solve(host::HostPlan::direct(problem.kernel), problem);
}

Solution sum_directly_at(Problem problem, const std::vector<std::size_t>& chosen) {
  const bool targets_are_sources = !problem.targets;
  problem.cell = {};
  problem.targets = pick(problem.target_points(), chosen, problem.dimension());
  if (!targets_are_sources) return sum_directly(problem);
  // The chosen act on each other in a sum of their own, so that none acts on itself.
  const Problem among_chosen{
      problem.kernel, {}, *problem.targets, {}, pick(problem.charges, chosen, 1)};
  for (const std::size_t i : chosen) problem.charges[i] = 0;
  Solution sum = sum_directly(problem);
  const Solution rest = sum_directly(among_chosen);
  for (const auto part : {&Solution::potential, &Solution::gradient}) {
    std::transform((sum.*part).begin(), (sum.*part).end(), (rest.*part).begin(),
                   (sum.*part).begin(), std::plus<>());
  }
  return sum;
}

double norm(const std::vector<double>& values) {
  double result = 0;
  for (const double x : values) result = std::hypot(result, x);
  return result;
}

double error_of(std::vector<double> values, const std::vector<double>& exact, double least_norm) {
  std::transform(values.begin(), values.end(), exact.begin(), values.begin(), std::minus<>());
  return norm(values) == 0 ? 0 : norm(values) / std::max(norm(exact), least_norm);
}

}  // namespace

void require_checkable(const Problem& problem, double tolerance) {
  if (problem.cell.periodic_axes() > 0 && tolerance < 9.99 * tightest_tolerance) {
    throw std::invalid_argument(
        "--check compares a periodic sum with a more accurate one, so --tol must be at least "
        "1e-11");
  }
}

Check check(const Problem& problem, const Solution& solution, std::size_t count, double tolerance) {
  const auto chosen = choose(std::min(count, problem.target_count()), problem.target_count());
  Check result{chosen.size(), "a direct sum"};
  Solution exact;
  if (problem.cell.periodic_axes() == 0) {
    exact = sum_directly_at(problem, chosen);
  } else {
    Problem sample = problem;
    sample.targets = pick(problem.target_points(), chosen, problem.dimension());
    exact =
        solve({problem.kernel, {std::max(tolerance / periodic_gain, tightest_tolerance)}}, sample);
    result.reference = "a more accurate periodic sum";
  }
  const auto compare = [&](const Solution& uncancelled) {
    const double floor = detail::cancellation_floor(tolerance);
    result.potential_error = error_of(pick(solution.potential, chosen, 1), exact.potential,
                                      floor * norm(uncancelled.potential));
    result.gradient_error = error_of(pick(solution.gradient, chosen, problem.dimension()),
                                     exact.gradient, floor * norm(uncancelled.gradient));
    result.passed = result.potential_error <= tolerance && result.gradient_error <= tolerance;
  };
  compare({});
  if (!result.passed) {
    Problem scrambled = problem;
    std::mt19937_64 random(problem.charges.size());
    for (double& charge : scrambled.charges) charge = random() % 2 == 0 ? charge : -charge;
    compare(sum_directly_at(scrambled, chosen));
  }
  return result;
}

}  // namespace shiftless::cli
