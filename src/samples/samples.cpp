#include "samples/samples.hpp"

#include <cmath>
#include <random>
#include <stdexcept>

namespace shiftless::samples {
namespace {

/// The standard fixes the engine's output but not that of its distributions.
class Random {
 public:
  Random(std::uint64_t seed, int dimension) : engine_(seed), dimension_(dimension) {}

  double uniform() { return (static_cast<double>(engine_() >> 11U) + 0.5) * 0x1p-53; }

  Point in_cube() { return {uniform(), uniform(), dimension_ == 3 ? uniform() : 0}; }

  Point on_sphere(double radius) {
    const double z = dimension_ == 3 ? 2 * uniform() - 1 : 0;
    const double angle = 2 * M_PI * uniform();
    const double ring = radius * std::sqrt(1 - z * z);
    return {ring * std::cos(angle), ring * std::sin(angle), radius * z};
  }

  Point in_plummer() {
    const double mass_within_cut = std::pow(1 + 1.0 / 100, -1.5);
    return on_sphere(1 / std::sqrt(std::pow(mass_within_cut * uniform(), -2.0 / 3) - 1));
  }

  Point around(const Point& center, double width) {
    const Point step = on_sphere(width * std::sqrt(-2 * std::log(uniform())));
    return {center[0] + step[0], center[1] + step[1], center[2] + step[2]};
  }

 private:
  std::mt19937_64 engine_;
  int dimension_;
};

}  // namespace

std::vector<Point> points(const std::string& shape, std::int64_t count, std::uint64_t seed,
                          int dimension) {
  Random random(seed, dimension);
  std::vector<Point> result(count);
  const auto fill = [&](const auto& point) {
    for (std::int64_t i = 0; i < count; ++i) result[i] = point(i);
    return std::move(result);
  };
  if (shape == "cube") return fill([&](std::int64_t) { return random.in_cube(); });
  if (shape == "sphere") return fill([&](std::int64_t) { return random.on_sphere(1); });
  if (shape == "plummer") return fill([&](std::int64_t) { return random.in_plummer(); });
  if (shape == "line") {
    return fill([&](std::int64_t) {
      const double t = random.uniform();
      return Point{t, 0.6 * t, dimension == 3 ? 0.3 * t : 0};
    });
  }
  if (shape == "lattice") {
    const auto side = static_cast<std::int64_t>(std::ceil(std::pow(count, 1.0 / dimension) - 1e-9));
    const auto at = [=](std::int64_t step) {
      return static_cast<double>(step % side) / static_cast<double>(side);
    };
    return fill([&](std::int64_t i) { return Point{at(i), at(i / side), at(i / side / side)}; });
  }
  if (shape == "clusters") {
    std::array<Point, 11> centers{};
    for (Point& center : centers) center = random.in_cube();
    return fill([&](std::int64_t i) {
      const auto cluster = i % centers.size();
      return random.around(centers[cluster], std::pow(10, -1 - 0.5 * static_cast<double>(cluster)));
    });
  }
  throw std::invalid_argument("there is no shape called " + shape);
}

std::vector<double> charges(std::int64_t count, Signs signs, std::uint64_t seed) {
  std::vector<double> result(count, 1);
  std::mt19937_64 engine(~seed);
  for (std::int64_t i = 0; i < count && signs == Signs::mixed; ++i) {
    result[i] = i % 2 == 0 ? 1 : -1;
    std::swap(result[i], result[engine() % (i + 1)]);
  }
  return result;
}

}  // namespace shiftless::samples
