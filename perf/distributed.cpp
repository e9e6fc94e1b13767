// `mpirun -np P distributed_benchmark [key=value ...]` prints JSON for `rounds` steps after two
// first ones. The shape `water` moves in a cell, with exclusions, and each rank holds a brick of
// it. In open space, each rank holds points from the whole domain, so nearly all of them have to
// travel.
#include <cstdio>
#include <numeric>
#include <shiftless/distributed_plan.hpp>

#include "water.hpp"

namespace {

using namespace shiftless;
using namespace shiftless::perf;

Water brick_of_water(std::int64_t atoms, int rank, int ranks) {
  const auto along = static_cast<int>(std::lround(std::cbrt(static_cast<double>(atoms) / 3)));
  Water::Sites parts{};
  MPI_Dims_create(ranks, 3, parts.data());
  Water::Sites first{};
  Water::Sites count{};
  for (int axis = 0; axis < 3; rank /= parts[axis++]) {
    first[axis] = along * (rank % parts[axis]) / parts[axis];
    count[axis] = along * (rank % parts[axis] + 1) / parts[axis] - first[axis];
  }
  const double side = along * std::cbrt(Water::volume_of_molecule);
  return {along, {{{side, 0, 0}, {0, side, 0}, {0, 0, side}}}, first, count};
}

double over_ranks(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

io::Json measure(const Settings& settings, int rank, int ranks) {
  DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{}, settings.tolerance);
  plan.prepare();
  std::optional<Water> water;
  if (settings.shape == "water") water = brick_of_water(settings.n, rank, ranks);
  const std::int64_t own =
      water ? static_cast<std::int64_t>(water->points.size()) : settings.n / ranks;
  Particles particles(water ? "cube" : settings.shape, own, settings.signs, rank + 1);
  if (water) {
    std::int64_t end = 0;
    MPI_Scan(&own, &end, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    plan.set_exclusions(water->exclusions(end - own));
    particles.charges = samples::to_view(water->charges);
  }

  std::mt19937_64 random(rank);
  std::vector<samples::Point> points =
      samples::points(water ? "cube" : settings.shape, own, rank + 1);
  // Of the spacing, about what an atom of water goes in a step.
  const double speed = 0.004 / std::cbrt(static_cast<double>(settings.n));
  const std::vector<samples::Point> directions = samples::points("sphere", own, ranks + rank + 1);
  std::vector<double> seconds;
  for (int step = 0; step < 2 + settings.rounds; ++step) {
    if (water) {
      water->move(random);
    } else {
      for (std::size_t i = 0; i < 3 * points.size(); ++i)
        points[i / 3][i % 3] += speed * directions[i / 3][i % 3];
    }
    particles.points = samples::to_view(water ? water->points : points);
    MPI_Barrier(MPI_COMM_WORLD);
    const Cell cell = water ? Cell::triclinic(water->vectors) : Cell{};
    seconds.push_back(over_ranks(seconds_of([&] { particles.sum_with(plan, cell); }), MPI_MAX));
  }

  const std::vector<double> later(seconds.begin() + 2, seconds.end());
  const Report& report = plan.report();
  io::Json json{{"shape", settings.shape},
                {"n", std::llround(over_ranks(static_cast<double>(own), MPI_SUM))},
                {"tolerance", settings.tolerance},
                {"threads", host::Runtime::threads()},
                {"first_step_s", seconds[0]},
                {"total_s", median(later)},
                {"mean_step_s", std::accumulate(later.begin(), later.end(), 0.0) / settings.rounds},
                {"least_step_s", *std::min_element(later.begin(), later.end())}};
  io::add_report(json, report);
  for (auto& phase : json["phases"]) phase = over_ranks(phase.get<double>(), MPI_MAX);
  const auto of_each_rank = [&](auto value) {
    const auto mine = static_cast<double>(value);
    std::vector<double> all(ranks);
    MPI_Allgather(&mine, 1, MPI_DOUBLE, all.data(), 1, MPI_DOUBLE, MPI_COMM_WORLD);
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
