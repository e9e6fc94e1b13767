// The two figures that fit the cost model to a machine, from a build that has none.
#include "benchmarks.hpp"

namespace shiftless::perf {
namespace {

constexpr double in_float = 1e-6, in_double = 1e-7;

Plan<Exec, Coulomb> plan_with(double tolerance, int leaf_size) {
  Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::never, 0, 0, leaf_size});
  plan.prepare();
  return plan;
}

double seconds_per_pair(const Particles& particles, double tolerance, int leaf_size) {
  auto plan = plan_with(tolerance, leaf_size);
  particles.sum_with(plan);
  return plan.report().seconds.near / static_cast<double>(plan.report().near_pairs);
}

}  // namespace

io::Json calibrate(const Settings& settings) {
  const Particles particles(settings.shape, settings.n);
  auto automatic = plan_with(in_float, 0);
  particles.sum_with(automatic);
  const int chosen = automatic.report().leaf_size;

  std::vector<Plan<Exec, Coulomb>> plans;
  for (const double factor : {0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8})
    plans.push_back(plan_with(in_float, static_cast<int>(factor * chosen)));
  std::vector<std::function<void()>> works;
  works.reserve(plans.size());
  for (auto& plan : plans) works.emplace_back([&] { particles.sum_with(plan); });
  const std::vector<double> seconds = in_turns(settings.rounds, works);
  io::Json json;
  for (std::size_t i = 0; i < plans.size(); ++i)
    json["leaves"].push_back({{"leaf_size", plans[i].report().leaf_size}, {"total_s", seconds[i]}});
  const int best =
      plans[std::min_element(seconds.begin(), seconds.end()) - seconds.begin()].report().leaf_size;

  std::vector<double> ratios(settings.rounds);
  for (double& ratio : ratios)
    ratio =
        seconds_per_pair(particles, in_double, best) / seconds_per_pair(particles, in_float, best);

  const double family = std::pow(1.0 * best / chosen, 2);
  json["cmake_option"] =
      "-DSHIFTLESS_COSTS=" + std::to_string(family) + "," + std::to_string(median(ratios));
  return json;
}

}  // namespace shiftless::perf
