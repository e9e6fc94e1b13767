#include "cli/compute.hpp"

namespace shiftless::cli {

Solution solve(detail::Solver& plan, const Problem& problem) {
  using host::ArrayRef;
  const int dimension = problem.dimension();
  const int parts = problem.parts();
  const auto sources = static_cast<std::int64_t>(problem.source_count());
  const auto targets = static_cast<std::int64_t>(problem.target_count());
  if (problem.has_softening)
    plan.set_softening(ArrayRef::by_rows(problem.softening.data(), sources));
  plan.set_points(ArrayRef::by_rows(problem.sources.data(), sources, dimension),
                  problem.has_targets
                      ? ArrayRef::by_rows(problem.targets.data(), targets, dimension)
                      : ArrayRef{},
                  problem.cell);

  Solution solution;
  solution.outputs.reserve(3);
  const auto output = [&](int axes, int each) {
    const double* data = solution.outputs.emplace_back(targets * axes * each).data();
    return ArrayRef::by_rows(data, targets, axes).with_parts(each);
  };
  detail::Arguments arguments;
  if (problem.is_flow()) {
    arguments.forces = ArrayRef::by_rows(problem.strengths.data(), sources, 3);
    arguments.pressure = output(1, 1);
    arguments.velocity = output(3, 1);
  } else {
    arguments.charges = ArrayRef::by_rows(problem.strengths.data(), sources).with_parts(parts);
    arguments.potential = output(1, parts);
    arguments.gradient = output(dimension, parts);
    if (problem.with_hessian) arguments.hessian = output(dimension, dimension);
  }
  plan.evaluate(arguments);
  if (problem.has_energy()) solution.energy = plan.energy(0);
  solution.report = plan.report();
  return solution;
}

std::array<const char*, 3> names_of_outputs(const Outline& problem) {
  if (problem.is_flow()) return {"pressure", "velocity", ""};
  return {"potential", "gradient", "hessian"};
}

}  // namespace shiftless::cli
