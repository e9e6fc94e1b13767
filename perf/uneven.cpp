// Layouts that are hard on the choice of a tree and a mesh, each against an even one.
#include "benchmarks.hpp"

namespace shiftless::perf {
namespace {

using samples::Point;

struct Arrangement {
  std::string name;
  std::vector<Point> points;
  Cell cell;
};

template <class Place>
std::vector<Point> placed(const std::string& shape, std::int64_t count, const Place& place) {
  std::vector<Point> points = samples::points(shape, count, 2);
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) points[i][axis] = place(i, axis, points[i][axis]);
  }
  return points;
}

/// The first is even. The cell has unit sides.
std::vector<Arrangement> in_cells(std::int64_t n) {
  const Cell cube = Cell::orthorhombic({1, 1, 1});
  const std::vector<Point> even = samples::points("cube", n);
  const auto ball = [&](double radius) {
    return placed("sphere", n,
                  [&](auto i, int, double x) { return 0.5 + x * radius * std::cbrt(even[i][0]); });
  };
  const auto layer = [&](double height) {
    return placed("cube", n, [&](auto, int axis, double x) { return axis == 2 ? x * height : x; });
  };
  const auto slab = [&](double gap) {
    std::vector<Point> points = layer(0.3);
    points[0][2] = gap;
    return points;
  };
  // Two thirds of the points are in 40 haloes, the kth of which has a mass of about 1 / k.
  const auto haloes = placed("plummer", n, [&](auto i, int axis, double x) {
    const int halo = static_cast<int>(std::pow(41, even[i][0]));
    return i % 3 == 0 ? even[i][axis] : even[halo][axis] + 0.012 * x / std::cbrt(halo);
  });
  const Cell open_z = Cell::orthorhombic({1, 1, 0}, {true, true, false});
  return {{"even cell", even, cube},
          {"droplet, 0.6 across", ball(0.3), cube},
          {"droplet, 0.24 across", ball(0.12), cube},
          {"molecule, 0.04 across", ball(0.02), cube},
          {"sheet", layer(0.02), cube},
          {"slab, one atom 10 away", slab(10), open_z},
          {"slab, one atom 300 away", slab(300), open_z},
          {"haloes", haloes, cube}};
}

constexpr double softening = 0.01;

/// Half of a Plummer sphere has shrunk to a core.
std::vector<Arrangement> with_cores(std::int64_t n) {
  const auto core = [&](double radius) {
    return placed("plummer", n,
                  [&](auto i, int, double x) { return i % 2 == 0 ? x * radius * softening : x; });
  };
  return {{"cube", samples::points("cube", n), {}},
          {"core of 0.1 lengths", core(0.1), {}},
          {"core of 0.01 lengths", core(0.01), {}},
          {"core of 1e-4 lengths", core(1e-4), {}},
          {"core in one place", core(0), {}}};
}

/// Of a new plan's calls: the first, the second, the median of a loop's, and the worst but the
/// first.
const std::array<std::string, 4> figures{"first", "second", "loop", "worst_later"};

template <class Call>
std::array<double, 4> time_calls(const Call& call) {
  std::vector<double> seconds(20);
  for (double& time : seconds) time = seconds_of(call);
  return {seconds[0], seconds[1], median({seconds.begin() + 10, seconds.end()}),
          *std::max_element(seconds.begin() + 1, seconds.end())};
}

template <class Kernel>
void time_each(const char* name, const Kernel& kernel, const std::vector<Arrangement>& all,
               samples::Signs signs, const Settings& settings, io::Json& rows) {
  std::vector<std::array<std::vector<double>, 4>> seconds(all.size());
  Particles particles("cube", settings.n, signs);
  for (int round = 0; round < settings.rounds; ++round) {
    for (std::size_t i = 0; i < all.size(); ++i) {
      particles.points = samples::to_view(all[i].points);
      Plan plan(Exec(), kernel, settings.tolerance);
      const auto times = time_calls([&] { particles.sum_with(plan, all[i].cell); });
      for (std::size_t k = 0; k < figures.size(); ++k) seconds[i][k].push_back(times[k]);
    }
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    io::Json row{{"kernel", name}, {"layout", all[i].name}};
    for (std::size_t k = 0; k < figures.size(); ++k) {
      row[figures[k] + "_s"] = median(seconds[i][k]);
      row[figures[k] + "_over_even"] = median(seconds[i][k]) / median(seconds[0][k]);
    }
    DirectSum direct(Exec(), kernel);
    particles.points = samples::to_view(all[i].points);
    // Beyond that, it takes minutes.
    if (settings.n <= 5000 && all[i].cell.period(0) > 0)
      row["first_over_direct"] =
          median(seconds[i][0]) / seconds_of([&] { particles.sum_with(direct, all[i].cell); });
    rows.push_back(row);
  }
}

}  // namespace

io::Json time_uneven_layouts(const Settings& settings) {
  io::Json rows = io::Json::array();
  time_each("coulomb", Coulomb{}, in_cells(settings.n), samples::Signs::mixed, settings, rows);
  time_each("softened", Softened{softening}, with_cores(settings.n), samples::Signs::equal,
            settings, rows);
  time_each("spline", Spline{softening}, with_cores(settings.n), samples::Signs::equal, settings,
            rows);
  return rows;
}

}  // namespace shiftless::perf
