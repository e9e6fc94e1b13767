// `mpirun -np P distributed_benchmark [key=value ...]` prints JSON: times, and each rank's counts.
#include <cstdio>
#include <shiftless/distributed_plan.hpp>

#include "measure.hpp"

namespace {

using namespace shiftless;
using namespace shiftless::perf;

io::Json measure(const Settings& settings, int rank, int ranks) {
  // Each rank's points are spread over the whole domain, so nearly all of them have to move.
  const Particles particles(settings.shape, settings.n / ranks, settings.signs, rank + 1);
  DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{}, settings.tolerance);
  plan.prepare();
  const double seconds = in_turns(settings.rounds, {[&] { particles.sum_with(plan); }})[0];

  const Report& report = plan.report();
  io::Json json{{"shape", settings.shape},
                {"n", settings.n},
                {"tolerance", settings.tolerance},
                {"total_s", seconds}};
  io::add_report(json, report);
  const auto of_each_rank = [&](auto value) {
    const auto own = static_cast<double>(value);
    std::vector<double> all(ranks);
    MPI_Allgather(&own, 1, MPI_DOUBLE, all.data(), 1, MPI_DOUBLE, MPI_COMM_WORLD);
    return all;
  };
  json["work"] = of_each_rank(report.work);
  json["set_points_bytes"] = of_each_rank(report.set_points_bytes);
  json["evaluate_bytes"] = of_each_rank(report.evaluate_bytes);
  json["peak_bytes"] = of_each_rank(peak_bytes());
  return json;
}

}  // namespace

int main(int argc, char** argv) try {
  const Settings settings = parse_settings(argc - 1, argv + 1);
  int provided = 0;
  int rank = 0;
  int ranks = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  {
    const host::Runtime runtime;
    const io::Json json = measure(settings, rank, ranks);
    if (rank == 0) std::puts(json.dump().c_str());
  }
  MPI_Finalize();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
