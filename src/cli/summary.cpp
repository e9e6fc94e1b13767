#include "cli/summary.hpp"

#include <cstdio>

#include "io/output_file.hpp"
#include "io/report_json.hpp"

namespace shiftless::cli {

void print_summary(const Run& run) {
  const Report& report = run.report;
  std::fprintf(stderr, "%zu sources, %zu targets, %s, tolerance %g, %s with %d threads\n",
               run.problem.source_count(), run.problem.target_count(), run.settings.kernel.c_str(),
               run.settings.options.tolerance, host::Runtime::back_end(), host::Runtime::threads());
  for (const std::string& note : run.input.notes()) std::fprintf(stderr, "%s\n", note.c_str());
  if (!run.settings.units.empty())
    std::fprintf(stderr, "units    %s\n", run.input.units().description.c_str());
  if (run.results.frames.size() > 1)
    std::fprintf(stderr, "frames   %zu; what follows is of the last\n", run.results.frames.size());
  if (report.ranks > 1) std::fprintf(stderr, "ranks    %d\n", report.ranks);
  for (int axis = 0; axis < 3; ++axis) {
    const double period = run.problem.cell.period(axis);
    const auto& [x, y, z] = run.problem.cell.vector(axis);
    if (period == 0) continue;
    if (int{x != 0} + int{y != 0} + int{z != 0} == 1) {
      std::fprintf(stderr, "period   %.15g along %c\n", period, x != 0 ? 'x' : y != 0 ? 'y' : 'z');
    } else {
      std::fprintf(stderr, "period   %.15g along (%.15g, %.15g, %.15g)\n", period, x, y, z);
    }
  }
  if (const auto& energy = run.results.frames.back().energy)
    std::fprintf(stderr, "energy   %.15g\n", *energy);
  std::fprintf(stderr, "time     plan %.3f s, set_points %.3f s, evaluate %.3f s\n",
               report.seconds.plan, report.seconds.set_points, report.seconds.evaluate);
  if (report.direct) {
    std::fputs("chosen   a direct sum\n", stderr);
  } else {
    std::fprintf(stderr, "chosen   order %d, span %d, leaf size %d, depth %d\n", report.order,
                 report.span, report.leaf_size, report.depth);
    std::fprintf(stderr, "error    about %.1e, by the plan's own estimate\n",
                 report.estimated_error);
  }
  if (run.check) {
    std::fprintf(stderr, "check    %s:", run.check->passed ? "passed" : "FAILED");
    for (std::size_t k = 0; k < run.check->errors.size(); ++k)
      std::fprintf(stderr, " %s error %.2e,", names_of_outputs(run.problem)[k],
                   run.check->errors[k]);
    std::fprintf(stderr, " at %zu targets against %s\n", run.check->targets,
                 run.check->reference.c_str());
  }
}

void write_report(const Run& run) {
  io::Json json{
      {"sources", run.problem.source_count()},
      {"targets", run.problem.target_count()},
      {"dimension", run.problem.dimension()},
      {"kernel", run.settings.kernel},
      {"periods",
       {run.problem.cell.period(0), run.problem.cell.period(1), run.problem.cell.period(2)}},
      {"cell",
       {run.problem.cell.vector(0), run.problem.cell.vector(1), run.problem.cell.vector(2)}},
      {"tolerance", run.settings.options.tolerance},
      {"back_end", host::Runtime::back_end()},
      {"threads", host::Runtime::threads()}};
  if (const auto& energy = run.results.frames.back().energy) json["energy"] = *energy;
  for (const io::Results::Frame& frame : run.results.frames) {
    if (frame.energy && run.settings.frame == "all") json["energies"].push_back(*frame.energy);
  }
  if (!run.settings.units.empty()) json["units"] = run.input.units().description;
  io::add_report(json, run.report);
  if (run.check) {
    io::Json& check = json["check"] = {{"targets", run.check->targets}};
    for (std::size_t k = 0; k < run.check->errors.size(); ++k)
      check[names_of_outputs(run.problem)[k] + std::string("_error")] = run.check->errors[k];
    check["passed"] = run.check->passed;
  }
  io::OutputFile file(run.settings.report);
  file.write(json.dump(2) + "\n");
  file.commit();
}

}  // namespace shiftless::cli
