// A run of molecular dynamics: water that moves, with exclusions.
#include <fstream>
#include <numeric>

#include "benchmarks.hpp"
#include "water.hpp"

namespace shiftless::perf {
namespace {

/// At all atoms, against a sum that has three more digits.
io::Json errors_of(const Particles& found, const Water& water, double tolerance) {
  Particles exact("cube", static_cast<std::int64_t>(water.points.size()));
  exact.points = found.points;
  exact.charges = found.charges;
  Plan plan(Exec(), Coulomb{}, tolerance / 1000);
  plan.set_exclusions(water.exclusions());
  exact.sum_with(plan, Cell::triclinic(water.vectors));
  const auto error = [](const auto& a, const auto& b) {
    return samples::relative_error(samples::to_host(a), samples::to_host(b));
  };
  const auto forces = [&](const Particles& particles) {
    auto values = samples::to_host(particles.gradient);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] *= water.charges[i / 3];
    return values;
  };
  return {{"force_error", samples::relative_error(forces(found), forces(exact))},
          {"potential_error", error(found.potential, exact.potential)},
          {"gradient_error", error(found.gradient, exact.gradient)}};
}

void read_frame(std::istream& file, std::vector<Point>& points) {
  std::vector<float> numbers(3 * points.size());
  if (!file.read(reinterpret_cast<char*>(numbers.data()),
                 static_cast<std::streamsize>(numbers.size() * sizeof(float))))
    throw std::runtime_error("the file of frames is missing, or has too few");
  for (std::size_t i = 0; i < numbers.size(); ++i) points[i / 3][i % 3] = numbers[i];
}

}  // namespace

io::Json time_steps(const Settings& settings) {
  constexpr int along = 32, steps = 100;
  const double side = along * std::cbrt(Water::volume_of_molecule);
  Water water(along, {{{side, 0, 0}, {0, side, 0}, {0, 0, side}}});
  Particles particles("cube", static_cast<std::int64_t>(water.points.size()));
  particles.charges = samples::to_view(water.charges);
  Plan plan(Exec(), Coulomb{}, settings.tolerance);
  plan.prepare();
  plan.set_exclusions(water.exclusions());
  std::mt19937_64 random(along);
  std::ifstream frames(settings.frames, std::ios::binary);
  std::vector<double> seconds;
  int sampled = 0;
  for (int step = 0; step <= steps; ++step) {
    settings.frames.empty() ? water.move(random) : read_frame(frames, water.points);
    particles.points = samples::to_view(water.points);
    seconds.push_back(
        seconds_of([&] { particles.sum_with(plan, Cell::triclinic(water.vectors)); }));
    sampled += int{plan.report().sampled_gradient_error.has_value()};
  }
  const std::vector<double> later(seconds.begin() + 1, seconds.end());
  io::Json row{{"atoms", water.points.size()},
               {"tolerance", settings.tolerance},
               {"first_step_s", seconds[0]},
               {"mean_step_s", std::accumulate(later.begin(), later.end(), 0.0) / steps},
               {"median_step_s", median(later)},
               {"sampled_steps", sampled},
               {"peak_bytes", peak_bytes()}};
  io::add_report(row, plan.report());
  row.update(errors_of(particles, water, settings.tolerance));
  return row;
}

}  // namespace shiftless::perf
