// What the machine can do at best, and how much of that each phase reaches.
#include "benchmarks.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::perf {

using detail::Index;

/// STREAM's triad.
double measure_bandwidth(Index count, int rounds) {
  const samples::Scalars a("a", count);
  const samples::Scalars b("b", count);
  const samples::Scalars c("c", count);
  const auto triad = KOKKOS_LAMBDA(Index i) { a(i) = b(i) + 3 * c(i); };
  return 24 * static_cast<double>(count) /
         in_turns(rounds + 2, {[&] { Kokkos::parallel_for("triad", count, triad); }})[0];
}

/// Independent chains of fused products, in registers.
template <class Real>
double measure_flops(int steps, int rounds) {
  using P = detail::PackOf<Exec, Real>;
  constexpr int chains = 12;
  const Index groups = 16 * Index{Exec().concurrency()};
  const samples::Scalars out("out", groups);
  const auto body = KOKKOS_LAMBDA(Index group) {
    const P factor = 0.5 + 1e-9 * static_cast<double>(group);
    P values[chains];
    SHIFTLESS_UNROLL
    for (int i = 0; i < chains; ++i) values[i] = i;
    for (int step = 0; step < steps; ++step) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < chains; ++i) values[i] = values[i] * factor + factor;
    }
    SHIFTLESS_UNROLL
    for (int i = 0; i < chains; ++i) out(group) += values[i].sum();
  };
  return 2.0 * chains * P::width * steps * static_cast<double>(groups) /
         in_turns(rounds + 2, {[&] { Kokkos::parallel_for("chains", groups, body); }})[0];
}

io::Json measure_machine(const Settings& settings) {
  const int steps = detail::runs_on_host<Exec> ? 200000 : 2000;
  return {{"bytes_per_s", measure_bandwidth(30 * settings.n, settings.rounds)},
          {"float_flop_per_s", measure_flops<float>(steps, settings.rounds)},
          {"double_flop_per_s", measure_flops<double>(steps, settings.rounds)}};
}

// A phase must at least read and write each point's numbers once. A pair counts 20 operations.
io::Json shares_of_machine(const io::Json& row, double points, const io::Json& machine) {
  const auto seconds = [&](const char* phase) { return row["phases"][phase].get<double>(); };
  const std::map<std::string, double> bytes_of_point{{"sort_s", 52},       {"permute_s", 80},
                                                     {"near_s", 64},       {"aggregate_s", 32},
                                                     {"self_check_s", 56}, {"evaluate_far_s", 88}};
  io::Json json;
  for (const auto& [phase, bytes] : bytes_of_point) {
    if (seconds(phase.c_str()) > 0)
      json["of_bandwidth"][phase] =
          bytes * points / seconds(phase.c_str()) / machine["bytes_per_s"].get<double>();
  }
  if (!row.contains("rates")) return json;
  const double peak =
      machine[row["near_field_in_float"] ? "float_flop_per_s" : "double_flop_per_s"];
  const double order = row["order"];
  const double modes = (order + 1) * (order + 2) * (order + 3) / 6;
  const auto rate = [&](const char* name) { return row["rates"][name].get<double>() / peak; };
  json["of_peak"] = {{"near_s", 20 * rate("near_pairs_per_s")},
                     {"aggregate_s", 2 * modes * rate("aggregate_points_per_s")},
                     {"interact_s", rate("interact_flop_per_s")},
                     {"evaluate_far_s", 4 * modes * rate("evaluate_far_points_per_s")}};
  return json;
}

}  // namespace shiftless::perf
