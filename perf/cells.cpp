// Periodic cells: a time step of water at constant pressure, and small crystals.
#include <random>

#include "benchmarks.hpp"

namespace shiftless::perf {
namespace {

using samples::Point;
using Vectors = std::array<Point, 3>;

Point combined(const Point& factors, const Vectors& vectors) {
  Point sum{};
  for (int i = 0; i < 9; ++i) sum[i % 3] += factors[i / 3] * vectors[i / 3][i % 3];
  return sum;
}

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Point unit(const Point& a) {
  const double length = std::hypot(a[0], a[1], a[2]);
  return {a[0] / length, a[1] / length, a[2] / length};
}

Vectors dodecahedron(double volume) {
  const double side = std::cbrt(std::sqrt(2.0) * volume);
  return {{{side, 0, 0}, {0, side, 0}, {side / 2, side / 2, side / std::sqrt(2.0)}}};
}

/// SPC/E molecules, turned at random and shaken about the sites of a lattice. In angstroms.
struct Water {
  explicit Water(int along) : vectors(dodecahedron(29.9 * std::pow(along, 3))) {
    std::mt19937_64 random(along);
    std::normal_distribution<double> normal;
    const auto draw = [&] { return Point{normal(random), normal(random), normal(random)}; };
    for (int i = 0; i < along * along * along; ++i) {
      const std::array<int, 3> site{i % along, i / along % along, i / along / along};
      const Point place = combined({1.0 * site[0], 1.0 * site[1], 1.0 * site[2]}, vectors);
      const Point oxygen = combined({1.0 / along, 0.25, 0}, {place, draw(), {}});
      const Point axis = unit(draw());
      const Vectors frame{oxygen, axis, unit(cross(axis, draw()))};
      points.insert(points.end(), {oxygen, combined({1, 0.577, 0.816}, frame),
                                   combined({1, 0.577, -0.816}, frame)});
      charges.insert(charges.end(), {-0.8476, 0.4238, 0.4238});
    }
  }

  /// All nine numbers of the cell change by about 1e-4, and the points go along.
  void strain(std::mt19937_64& random) {
    std::normal_distribution<double> normal(0, 1e-4);
    Vectors matrix;
    for (int i = 0; i < 9; ++i) matrix[i / 3][i % 3] = normal(random) + int{i % 4 == 0};
    for (Point& vector : vectors) vector = combined(vector, matrix);
    for (Point& point : points) point = combined(point, matrix);
  }

  Vectors vectors;
  std::vector<Point> points;
  std::vector<double> charges;
};

io::Json time_water(double tolerance, const Settings& settings) {
  Water water(32);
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
