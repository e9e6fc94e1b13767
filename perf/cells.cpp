// Periodic cells: a time step of water at constant pressure, and small crystals.
#include "benchmarks.hpp"
#include "water.hpp"

namespace shiftless::perf {
namespace {

io::Json time_water(double tolerance, const Settings& settings) {
  Water water(32, dodecahedron(Water::volume_of_molecule * 32 * 32 * 32));
  Particles particles("cube", static_cast<std::int64_t>(water.points.size()));
  particles.charges = samples::to_view(water.charges);
  Plan periodic(Exec(), Coulomb{}, tolerance);
  Plan open(Exec(), Coulomb{}, tolerance);
  std::mt19937_64 random(water.points.size());
  const std::vector<std::function<void()>> works{
      [&] {
        water.strain(random);
        particles.points = samples::to_view(water.points);
      },
      [&] { particles.sum_with(open); },
      [&] { particles.sum_with(periodic, Cell::triclinic(water.vectors)); }};
  const std::vector<double> first = in_turns(1, works);
  const std::vector<double> seconds = in_turns(settings.rounds, works);
  io::Json row{{"atoms", water.points.size()}, {"tolerance", tolerance},
               {"first_step_s", first[2]},     {"step_s", seconds[2]},
               {"open_step_s", seconds[1]},    {"ratio", seconds[2] / seconds[1]}};
  row.update(
      Reference(particles, settings.checked, Cell::triclinic(water.vectors)).errors(particles));
  io::add_report(row, periodic.report());
  return row;
}

io::Json time_crystal(int ions, const Settings& settings) {
  Particles particles("cube", ions);
  const Vectors vectors = dodecahedron(20.0 * ions);
  std::vector<Point> points = samples::points("cube", ions);
  for (Point& point : points) point = combined(point, vectors);
  particles.points = samples::to_view(points);
  const auto whole_call = [&] {
    particles.sum_with(Plan(Exec(), Coulomb{}, 1e-8), Cell::triclinic(vectors));
  };
  return {{"ions", ions}, {"total_s", in_turns(settings.rounds, {whole_call})[0]}};
}

}  // namespace

io::Json time_cells(const Settings& settings) {
  io::Json json;
  for (const double tolerance : {1e-4, 1e-6})
    json["water"].push_back(time_water(tolerance, settings));
  for (const int ions : {2, 8, 50, 200, 1000})
    json["crystals"].push_back(time_crystal(ions, settings));
  return json;
}

}  // namespace shiftless::perf
