// One program for any back end. `benchmark NAME [key=value ...]` prints JSON.
#include <cstdio>
#include <fstream>

#include "benchmarks.hpp"

namespace shiftless::perf {
namespace {

std::string processor() {
  std::ifstream file("/proc/cpuinfo");
  std::string name;
  for (std::string line; std::getline(file, line) && !line.empty();) {
    const std::string value = line.substr(std::min(line.find(':') + 2, line.size()));
    if (line.rfind("model name", 0) == 0) name.insert(0, value);
    if (line.rfind("cpu family", 0) == 0) name += ", family " + value;
  }
  return name;
}

io::Json hardware() {
  io::Json json{
      {"processor", processor()},        {"back_end", Exec::name()},
      {"threads", Exec().concurrency()}, {"pack_bytes", 4 * detail::PackOf<Exec, float>::width},
      {"kokkos", KOKKOS_VERSION},        {"compiler", __VERSION__}};
#if defined(KOKKOS_ENABLE_CUDA)
  json["device"] = Exec().cuda_device_prop().name;
#elif defined(KOKKOS_ENABLE_HIP)
  json["device"] = Exec::hip_device_prop().name;
#endif
  return json;
}

void add_portability(const Settings& settings, io::Json& json) {
  const io::Json machine = json["machine"] = measure_machine(settings);
  for (io::Json& row : json["results"]) row["shares"] = shares_of_machine(row, row["n"], machine);
  Settings of_water = settings;
  of_water.tolerance = 1e-4;
  io::Json step = time_steps(of_water);
  step["shares"] = shares_of_machine(step, step["atoms"], machine);
  json["time_step"] = step;
  json["calibration"] = calibrate(settings);
}

}  // namespace
}  // namespace shiftless::perf

int main(int argc, char** argv) try {
  using namespace shiftless;
  using namespace shiftless::perf;
  const std::map<std::string, io::Json (*)(const Settings&)> benchmarks{
      {"sum", time_one_sum},
      {"portability", time_phases},
      {"small", time_small_problems},
      {"features", time_features},
      {"rates", time_against_peaks},
      {"products", time_products},
      {"accuracy", sweep_accuracy},
      {"span", sweep_span},
      {"control", time_error_control},
      {"cells", time_cells},
      {"quantities", time_quantities},
      {"uneven", time_uneven_layouts},
      {"steps", time_steps}};
  const auto chosen = benchmarks.find(argc > 1 ? argv[1] : "");
  if (chosen == benchmarks.end()) {
    std::string names;
    for (const auto& benchmark : benchmarks) names += " " + benchmark.first;
    throw std::invalid_argument(
        "usage: benchmark NAME [n=1e6] [tol=1e-6] [shape=cube] [signs=mixed] [rounds=5]\nnames:" +
        names);
  }
  const Settings settings = parse_settings(argc - 2, argv + 2);
  // These read the phases of later calls.
  if (chosen->first == "portability" || chosen->first == "rates" || chosen->first == "control")
    setenv("SHIFTLESS_TIME_PHASES", "1", 0);
  const host::Runtime runtime;
  io::Json json{{"benchmark", chosen->first},
                {"hardware", hardware()},
                {"results", chosen->second(settings)}};
  if (chosen->first == "portability") add_portability(settings, json);
  std::puts(json.dump(1).c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
