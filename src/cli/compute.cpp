#include "cli/compute.hpp"

namespace shiftless::cli {

Solution solve(bindings::HostPlan plan, const Problem& problem) {
  using bindings::contiguous;
  const int dimension = problem.dimension();
  const auto sources = static_cast<std::int64_t>(problem.charges.size());
  const auto targets = static_cast<std::int64_t>(problem.target_count());
  plan.set_points(contiguous(problem.sources.data(), sources, dimension),
                  problem.targets ? contiguous(problem.targets->data(), targets, dimension)
                                  : bindings::ArrayRef{},
                  problem.cell);
  Solution solution{std::vector<double>(targets), std::vector<double>(targets * dimension), {}, {}};
  plan.evaluate({contiguous(problem.charges.data(), sources),
                 {},
                 contiguous(solution.potential.data(), targets),
                 contiguous(solution.gradient.data(), targets, dimension)});
  if (!problem.targets) solution.energy = plan.energy(0);
  solution.report = plan.report();
  return solution;
}

}  // namespace shiftless::cli
