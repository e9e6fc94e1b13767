// Errors against direct sums, with no self-check to make up for them.
#include "benchmarks.hpp"

namespace shiftless::perf {

io::Json sweep_accuracy(const Settings& settings) {
  io::Json rows;
  for (const double tolerance : {1e-2, 1e-3, 1e-6, 1e-9, 1e-12}) {
    Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::never});
    plan.prepare();
    for (const std::string shape : {"cube", "sphere", "plummer", "line", "lattice", "clusters"}) {
      for (const samples::Signs signs : {samples::Signs::mixed, samples::Signs::equal}) {
        const Particles particles(shape, settings.n, signs);
        particles.sum_with(plan);
        rows.push_back({{"tolerance", tolerance},
                        {"shape", shape},
                        {"signs", signs == samples::Signs::mixed ? "mixed" : "equal"},
                        {"order", plan.report().order},
                        {"span", plan.report().span}});
        rows.back().update(Reference(particles, settings.checked).errors(particles));
      }
    }
  }
  return rows;
}

io::Json sweep_span(const Settings& settings) {
  const Particles particles(settings.shape, settings.n);
  const Reference exact(particles, settings.checked);
  io::Json rows;
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    for (int span = 1; span <= 7; ++span) {
      Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::never, 0, span});
      std::vector<double> passes;
      std::vector<double> whole;
      plan.set_points(particles.points);
      for (int round = 0; round < settings.rounds; ++round) {
        plan.evaluate(particles.charges, particles.potential, particles.gradient);
        passes.push_back(plan.report().seconds.aggregate + plan.report().seconds.accumulate);
        whole.push_back(plan.report().seconds.evaluate);
      }
      rows.push_back({{"tolerance", tolerance},
                      {"span", span},
                      {"order", plan.report().order},
                      {"depth", plan.report().depth},
                      {"passes_s", median(passes)},
                      {"evaluate_s", median(whole)}});
      rows.back().update(exact.errors(particles));
      if (!(rows.back()["potential_error"] < 1)) break;
    }
  }
  return rows;
}

}  // namespace shiftless::perf
