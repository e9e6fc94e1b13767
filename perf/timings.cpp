// Whole sums, timed as a user would see them.
#include "benchmarks.hpp"

namespace shiftless::perf {
namespace {

/// The round of median time. Each round has a new plan, so its first evaluation is a true first.
io::Json median_sum(const Particles& particles, double tolerance, int rounds) {
  std::vector<io::Json> all;
  for (int round = 0; round < rounds; ++round) {
    Plan plan(Exec(), Coulomb{}, tolerance);
    plan.prepare();
    io::Json& json = all.emplace_back();
    json["total_s"] = seconds_of([&] { particles.sum_with(plan); });
    const Report& report = plan.report();
    io::add_report(json, report);
    const auto points = static_cast<double>(particles.points.extent(0));
    json["rates"] = {
        {"sort_points_per_s", points / report.seconds.sort},
        {"tree_boxes_per_s", static_cast<double>(report.boxes) / report.seconds.tree},
        {"lists_boxes_per_s", static_cast<double>(report.boxes) / report.seconds.lists},
        {"permute_points_per_s", points / report.seconds.permute},
        {"near_pairs_per_s", static_cast<double>(report.near_pairs) / report.seconds.near},
        {"aggregate_points_per_s", points / report.seconds.aggregate},
        {"interact_flop_per_s", report.interact_flops / report.seconds.interact},
        {"accumulate_boxes_per_s", static_cast<double>(report.boxes) / report.seconds.accumulate},
        {"evaluate_far_points_per_s", points / report.seconds.evaluate_far}};
    json["set_points_again_s"] = seconds_of([&] { plan.set_points(particles.points); });
  }
  std::sort(all.begin(), all.end(),
            [](const io::Json& a, const io::Json& b) { return a["total_s"] < b["total_s"]; });
  return all[all.size() / 2];
}

io::Json row_of(const Settings& settings) {
  const Particles particles(settings.shape, settings.n, settings.signs);
  io::Json row{{"shape", settings.shape}, {"n", settings.n}, {"tolerance", settings.tolerance}};
  row.update(median_sum(particles, settings.tolerance, settings.rounds));
  row["peak_bytes"] = peak_bytes();
  if (settings.checked > 0) row.update(Reference(particles, settings.checked).errors(particles));
  return row;
}

}  // namespace

io::Json time_one_sum(const Settings& settings) { return row_of(settings); }

io::Json time_phases(const Settings& settings) {
  io::Json rows;
  Settings one = settings;
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    one.tolerance = tolerance;
    rows.push_back(row_of(one));
  }
  return rows;
}

io::Json time_small_problems(const Settings& settings) {
  io::Json rows;
  for (const int n : {100, 300, 1000, 3000, 5000, 7000, 10000, 15000, 20000, 30000}) {
    const Particles particles(settings.shape, n);
    const std::vector<double> seconds =
        in_turns(n > 1000 ? settings.rounds : 40 * settings.rounds,
                 {[&] { particles.sum_with(Plan(Exec(), Coulomb{}, settings.tolerance)); },
                  [&] { particles.sum_with(DirectSum(Exec(), Coulomb{})); }});
    rows.push_back({{"n", n},
                    {"whole_call_s", seconds[0]},
                    {"direct_s", seconds[1]},
                    {"ratio", seconds[0] / seconds[1]}});
  }
  return rows;
}

/// Time steps with the default options. Each round's share is that of its own step.
io::Json time_error_control(const Settings& settings) {
  const Particles particles(settings.shape, settings.n, settings.signs);
  io::Json rows;
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    Plan plan(Exec(), Coulomb{}, tolerance);
    plan.prepare();
    std::vector<double> steps;
    std::vector<double> shares;
    for (int round = 0; round < settings.rounds; ++round) {
      steps.push_back(seconds_of([&] { particles.sum_with(plan); }));
      shares.push_back(plan.report().seconds.self_check / steps.back());
    }
    rows.push_back({{"tolerance", tolerance},
                    {"step_s", median(steps)},
                    {"share", median(shares)},
                    {"tightenings", plan.report().tightenings},
                    {"estimated_error", plan.report().estimated_error}});
    rows.back().update(Reference(particles, settings.checked).errors(particles));
  }
  return rows;
}

io::Json time_features(const Settings& settings) {
  const Particles particles(settings.shape, settings.n);
  const samples::Table charges("charges", settings.n, 8);
  const samples::Table potential("potential", settings.n, 8);
  const Kokkos::View<double***> gradient("gradient", settings.n, 8, 3);
  for (int v = 0; v < 8; ++v) {
    Kokkos::deep_copy(Kokkos::subview(charges, Kokkos::ALL, v),
                      samples::to_view(samples::charges(settings.n, samples::Signs::mixed, v)));
  }
  const samples::Table dipoles = samples::to_view(samples::points("sphere", settings.n, 2));
  const auto plan_of = [&](auto kernel) { return Plan(Exec(), kernel, settings.tolerance); };
  auto open = plan_of(Coulomb{});
  auto periodic = plan_of(Coulomb{});
  auto slab = plan_of(Coulomb{});
  auto many = plan_of(Coulomb{});
  auto yukawa = plan_of(Yukawa{10});
  auto softened = plan_of(Softened{1e-3});
  const std::vector<std::string> names{"open",    "periodic xyz", "periodic xy", "eight vectors",
                                       "dipoles", "yukawa",       "softened"};
  const std::vector<std::function<void()>> works{
      [&] { particles.sum_with(open); },
      [&] {
        particles.sum_with(periodic, Cell::orthorhombic({1, 1, 1}));
      },
      [&] {
        particles.sum_with(slab, Cell::orthorhombic({1, 1, 1}, {true, true, false}));
      },
      [&] {
        many.set_points(particles.points);
        many.evaluate(charges, potential, gradient);
      },
      [&] {
        open.set_points(particles.points);
        open.evaluate(particles.charges, dipoles, particles.potential, particles.gradient);
      },
      [&] { particles.sum_with(yukawa); },
      [&] { particles.sum_with(softened); }};
  const std::vector<double> first = in_turns(1, works);
  const std::vector<double> seconds = in_turns(settings.rounds, works);
  io::Json rows;
  for (std::size_t i = 0; i < names.size(); ++i) {
    rows.push_back({{"feature", names[i]},
                    {"with_operators_s", first[i]},
                    {"total_s", seconds[i]},
                    {"ratio", seconds[i] / seconds[0]}});
  }
  return rows;
}

}  // namespace shiftless::perf
