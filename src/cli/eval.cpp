#include "cli/input.hpp"
#include "cli/output.hpp"
#include "cli/progress.hpp"
#include "cli/summary.hpp"
#include "cli/world.hpp"

namespace shiftless::cli {

ExitStatus eval(const EvalSettings& settings, const World& world) {
  Progress progress;
  std::optional<host::Runtime> runtime;
  host::HostPlan plan;
  std::optional<Input> input;
  std::optional<Problem> latest;
  Solution solution;
  std::optional<Check> outcome;
  io::Results results;

  // The first process does this alone, so the others learn of any failure in it.
  const auto finish_frame_and_read_next = [&] {
    if (latest) {
      progress.begin("checking");
      if (settings.check > 0)
        outcome =
            worse_of(outcome, check(*latest, solution, settings.check, settings.options.tolerance));
      append_frame(results, settings, input->units(), *latest, solution, input->take_labels());
    }
    progress.begin("reading");
    if (!input) input.emplace(settings);
    return input->next();
  };
  while (std::optional<Problem> problem = world.broadcast(finish_frame_and_read_next)) {
    progress.begin("summing");
    latest = std::move(problem);
    if (!plan) {
      runtime.emplace(settings.threads);
      plan = world.plan(latest->kernel, settings.options);
      if (latest->is_one_of_many) plan->prepare();
    }
    solution = solve(*plan, *latest);
  }
  if (!world.is_first()) return success;

  progress.begin("writing");
  if (settings.output == "-") progress.finish();
  io::write_results(settings.output, io::output_format_of(settings.output), results);
  progress.finish();
  const Run run{settings, *input, *latest, solution.report, results, outcome};
  if (!settings.report.empty()) write_report(run);
  print_summary(run);
  return outcome && !outcome->passed ? failed_check : success;
}

}  // namespace shiftless::cli
