#include "cli/compute.hpp"

#include <shiftless/shiftless.hpp>

#include "host_arrays.hpp"
#include "samples/runtime.hpp"

namespace shiftless::cli {
namespace {

using Exec = Kokkos::DefaultExecutionSpace;

template <class Summation>
Solution run(Summation&& summation, const Problem& problem) {
  const Exec exec;
  const auto points = [&](const std::vector<double>& values) {
    return detail::HostArray(exec, values.data(), values.size() / problem.dimension, problem.dimension);
  };
  if (problem.targets) {
    summation.set_points(points(problem.sources).view(), points(*problem.targets).view(), problem.cell);
  } else {
    summation.set_points(points(problem.sources).view(), problem.cell);
  }
  const std::size_t count = problem.target_count();
  Solution solution{std::vector<double>(count), std::vector<double>(count * problem.dimension), {}, {}};
  const detail::HostArray charges(exec, problem.charges.data(), problem.charges.size(), 1);
  const detail::HostArray potential(exec, solution.potential.data(), count, 1);
  const detail::HostArray gradient(exec, solution.gradient.data(), count, problem.dimension);
  summation.evaluate(charges.view(), potential.view(), gradient.view());
  potential.copy_back();
  gradient.copy_back();
  if (!problem.targets) solution.energy = summation.energy();
  solution.report = summation.report();
  return solution;
}

template <class Use>
Solution with_kernel(const Problem& problem, const Use& use) {
  using Kind = KernelChoice::Kind;
  const auto [kind, parameter] = problem.kernel;
  if (kind == Kind::log) return use(Log2D{});
  if (kind == Kind::yukawa) return use(Yukawa{parameter});
  if (kind == Kind::softened) return use(Softened{parameter});
  return problem.dimension == 2 ? use(Coulomb2D{}) : use(Coulomb{});
}

}  // namespace

struct Computer::State {
  samples::Runtime runtime;
  Exec exec;
};

Computer::Computer() : state_(std::make_unique<State>()) {}
Computer::~Computer() = default;

Solution Computer::solve(const Problem& problem, const Options& options) const {
  return with_kernel(problem, [&](auto kernel) { return run(Plan(state_->exec, kernel, options), problem); });
}

Solution Computer::sum_directly(const Problem& problem) const {
  return with_kernel(problem, [&](auto kernel) { return run(DirectSum(state_->exec, kernel), problem); });
}

std::string Computer::back_end() const { return state_->exec.name(); }
int Computer::threads() const { return state_->exec.concurrency(); }

}  // namespace shiftless::cli
