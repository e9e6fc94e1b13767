#include "cli/progress.hpp"
#include "cli/summary.hpp"
#include "cli/world.hpp"
#include "io/lines.hpp"
#include "io/writers.hpp"

namespace shiftless::cli {
namespace {

void write_results(const std::string& path, const Problem& problem, const Solution& solution) {
  const std::size_t dimension = problem.dimension();
  const auto results = [&](std::size_t row, std::size_t column) {
    return column == 0 ? solution.potential[row] : solution.gradient[row * dimension + column - 1];
  };
  if (io::extension_of(path) == ".vtk") {
    const auto points = [&](std::size_t row, std::size_t axis) {
      return problem.target_points()[row * dimension + axis];
    };
    io::write_vtk(path, problem.target_count(), dimension, points, results);
    return;
  }
  std::vector<std::string> names{"potential", "gx", "gy", "gz"};
  names.resize(dimension + 1);
  io::write_table(path, names, problem.target_count(), results);
}

}  // namespace

ExitStatus eval(const EvalSettings& settings, const World& world) {
  Progress progress;
  progress.begin("reading");
  const std::optional<Problem> shared = world.broadcast([&] { return read_problem(settings); });
  if (!shared) return success;
  const Problem& problem = *shared;

  progress.begin("summing");
  const host::Runtime runtime;
  const Solution solution = solve(world.plan(problem.kernel, settings.options), problem);
  if (!world.is_first()) return success;

  progress.begin("checking");
  std::optional<Check> outcome;
  if (settings.check > 0)
    outcome = check(problem, solution, settings.check, settings.options.tolerance);

  progress.begin("writing");
  if (settings.output == "-") progress.finish();
  write_results(settings.output, problem, solution);
  progress.finish();
  const Run run{settings, problem, solution, outcome};
  if (!settings.report.empty()) write_report(run);
  print_summary(run);
  return outcome && !outcome->passed ? failed_check : success;
}

}  // namespace shiftless::cli
