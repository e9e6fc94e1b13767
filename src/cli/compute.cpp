#include "cli/compute.hpp"

namespace shiftless::cli {

Solution solve(host::HostPlan plan, const Problem& problem) {
  using host::ArrayRef;
  const int dimension = problem.dimension();
  const auto sources = static_cast<std::int64_t>(problem.charges.size());
  const auto targets = static_cast<std::int64_t>(problem.target_count());
  plan.set_points(
      ArrayRef::by_rows(problem.sources.data(), sources, dimension),
      problem.targets ? ArrayRef::by_rows(problem.targets->data(), targets, dimension) : ArrayRef{},
      problem.cell);
  Solution solution{std::vector<double>(targets), std::vector<double>(targets * dimension), {}, {}};
  plan.evaluate({ArrayRef::by_rows(problem.charges.data(), sources),
                 {},
                 ArrayRef::by_rows(solution.potential.data(), targets),
                 ArrayRef::by_rows(solution.gradient.data(), targets, dimension)});
  if (!problem.targets) solution.energy = plan.energy(0);
  solution.report = plan.report();
  return solution;
}

}  // namespace shiftless::cli
