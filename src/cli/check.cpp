#include "cli/check.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "accuracy/cancellation.hpp"

namespace shiftless::cli {
namespace {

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
  problem.targets = pick(problem.target_points(), chosen, problem.dimension());
  // No kernel in a cell is finite at zero, where a source then does not act.
  if (!targets_are_sources || problem.cell.periodic_axes() > 0) return sum_directly(problem);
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

/// With random signs, in open space. A cell gives one image, without which a lone particle would
/// have no field at all.
Problem scrambled(Problem problem) {
  const std::size_t count = problem.charges.size();
  const Cell cell = std::exchange(problem.cell, {});
  const int axis = cell.period(0) > 0 ? 0 : cell.period(1) > 0 ? 1 : 2;
  for (std::size_t i = 0; i < count && cell.period(axis) > 0; ++i) {
    problem.charges.push_back(problem.charges[i]);
    for (int j = 0; j < problem.dimension(); ++j)
      problem.sources.push_back(problem.sources[i * problem.dimension() + j] +
                                cell.vector(axis)[j]);
  }
  std::mt19937_64 random(count);
  for (double& charge : problem.charges) charge = random() % 2 == 0 ? charge : -charge;
  return problem;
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

Check check(const Problem& problem, const Solution& solution, std::size_t count, double tolerance) {
  const auto chosen = choose(std::min(count, problem.target_count()), problem.target_count());
  Check result{chosen.size(), problem.cell.periodic_axes() > 0 ? "Ewald's sum" : "a direct sum"};
  const Solution exact = sum_directly_at(problem, chosen);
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
    compare(sum_directly_at(scrambled(problem), chosen));
  }
  return result;
}

}  // namespace shiftless::cli
