#include "cli/check.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "control/cancellation.hpp"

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

using Outputs = std::vector<std::vector<double>>;

Outputs sum_directly(const Problem& problem) {
  return solve(*host::host_plan(problem.kernel, {}, detail::Method::direct), problem).outputs;
}

/// A pair takes the greater of its two lengths, so each target needs a sum of its own.
Outputs sum_softened_at(const Problem& problem, const std::vector<std::size_t>& chosen) {
  Problem one = problem;
  one.has_targets = true;
  Outputs sums(problem.with_hessian ? 3 : 2);
  for (const std::size_t i : chosen) {
    one.targets = pick(problem.sources, {i}, problem.dimension());
    for (std::size_t j = 0; j < one.softening.size(); ++j)
      one.softening[j] = std::max(problem.softening[j], problem.softening[i]);
    one.strengths[i] = 0;
    const Outputs at_target = sum_directly(one);
    one.strengths[i] = problem.strengths[i];
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k].insert(sums[k].end(), at_target[k].begin(), at_target[k].end());
  }
  return sums;
}

Outputs sum_directly_at(Problem problem, const std::vector<std::size_t>& chosen) {
  if (problem.has_softening && !problem.has_targets) return sum_softened_at(problem, chosen);
  const Outline outline = problem;
  problem.targets = pick(problem.target_points(), chosen, problem.dimension());
  problem.has_targets = true;
  // No kernel in a cell is finite at zero, where a source then does not act.
  if (outline.has_targets || problem.cell.periodic_axes() > 0) return sum_directly(problem);
  // The chosen act on each other in a sum of their own, so that none acts on itself.
  const int width = problem.strength_width();
  const Problem among_chosen{outline, problem.targets, {}, pick(problem.strengths, chosen, width)};
  for (const std::size_t i : chosen) std::fill_n(&problem.strengths[i * width], width, 0);
  Outputs sums = sum_directly(problem);
  const Outputs rest = sum_directly(among_chosen);
  for (std::size_t k = 0; k < sums.size(); ++k)
    std::transform(sums[k].begin(), sums[k].end(), rest[k].begin(), sums[k].begin(), std::plus<>());
  return sums;
}

/// With random signs, in open space. A cell gives one image, without which a lone particle would
/// have no field at all.
Problem scrambled(Problem problem) {
  const std::size_t count = problem.source_count();
  const Cell cell = std::exchange(problem.cell, {});
  const int axis = cell.period(0) > 0 ? 0 : cell.period(1) > 0 ? 1 : 2;
  for (std::size_t i = 0; i < count && cell.period(axis) > 0; ++i) {
    problem.strengths.push_back(problem.strengths[i]);
    for (int j = 0; j < problem.dimension(); ++j)
      problem.sources.push_back(problem.sources[i * problem.dimension() + j] +
                                cell.vector(axis)[j]);
  }
  std::mt19937_64 random(count);
  for (double& charge : problem.strengths) charge = random() % 2 == 0 ? charge : -charge;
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
  const Outputs exact = sum_directly_at(problem, chosen);
  const auto count_of = [](std::size_t targets) { return std::max<std::size_t>(targets, 1); };
  const auto compare = [&](const Outputs& uncancelled) {
    result.errors.clear();
    for (std::size_t k = 0; k < exact.size(); ++k) {
      const std::vector<double>& all = solution.outputs[k];
      double least_norm = detail::cancellation_floor(tolerance) * norm(uncancelled[k]);
      // A few close pairs make most of a Hessian's norm, and a sample misses them.
      if (k == 2) {
        const double share = static_cast<double>(chosen.size()) /
                             static_cast<double>(count_of(problem.target_count()));
        least_norm = std::max(least_norm, std::sqrt(share) * norm(all));
      }
      result.errors.push_back(error_of(pick(all, chosen, exact[k].size() / count_of(chosen.size())),
                                       exact[k], least_norm));
    }
    result.passed = std::all_of(result.errors.begin(), result.errors.end(),
                                [=](double error) { return error <= tolerance; });
  };
  compare(Outputs(exact.size()));
  if (!result.passed) compare(sum_directly_at(scrambled(problem), chosen));
  return result;
}

Check worse_of(const std::optional<Check>& before, Check latest) {
  if (!before) return latest;
  latest.targets += before->targets;
  latest.passed = latest.passed && before->passed;
  for (std::size_t k = 0; k < latest.errors.size(); ++k)
    latest.errors[k] = std::max(latest.errors[k], before->errors[k]);
  return latest;
}

}  // namespace shiftless::cli
