// A box of water for the benchmarks of cells.
#pragma once

#include <random>

#include "measure.hpp"

namespace shiftless::perf {

using samples::Point;
using Vectors = std::array<Point, 3>;

inline Point combined(const Point& factors, const Vectors& vectors) {
  Point sum{};
  for (int i = 0; i < 9; ++i) sum[i % 3] += factors[i / 3] * vectors[i / 3][i % 3];
  return sum;
}

inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline Point unit(const Point& a) {
  const double length = std::hypot(a[0], a[1], a[2]);
  return {a[0] / length, a[1] / length, a[2] / length};
}

inline Vectors dodecahedron(double volume) {
  const double side = std::cbrt(std::sqrt(2.0) * volume);
  return {{{side, 0, 0}, {0, side, 0}, {side / 2, side / 2, side / std::sqrt(2.0)}}};
}

/// SPC/E molecules, turned at random and shaken about the sites of a lattice. In angstroms.
struct Water {
  static constexpr double volume_of_molecule = 29.9;

  using Sites = std::array<int, 3>;

  Water(int along, const Vectors& cell) : Water(along, cell, {}, {along, along, along}) {}

  /// So many of the sites along each vector, from the first on.
  Water(int along, const Vectors& cell, const Sites& first, const Sites& count) : vectors(cell) {
    std::mt19937_64 random(
        along * (1 + (first[2] * along + first[1]) * std::uint64_t{1} * along + first[0]));
    std::normal_distribution<double> normal;
    const auto draw = [&] { return Point{normal(random), normal(random), normal(random)}; };
    for (int i = 0; i < count[0] * count[1] * count[2]; ++i) {
      const Sites site{first[0] + i % count[0], first[1] + i / count[0] % count[1],
                       first[2] + i / count[0] / count[1]};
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

  /// A step of 2 fs. Speeds and diffusion are about those of the liquid at 300 K, but nothing
  /// pushes.
  void move(std::mt19937_64& random) {
    constexpr double speed = 0.0075, memory = 0.9, angle = 0.015;
    std::normal_distribution<double> normal;
    const auto draw = [&] { return Point{normal(random), normal(random), normal(random)}; };
    velocities.resize(points.size() / 3);
    for (std::size_t i = 0; i < velocities.size(); ++i) {
      Point& velocity = velocities[i];
      velocity =
          combined({memory, speed * std::sqrt(1 - memory * memory), 0}, {velocity, draw(), {}});
      const Point before = points[3 * i];
      const Point oxygen = points[3 * i] = combined({1, 1, 0}, {before, velocity, {}});
      const Point axis = draw();
      for (const std::size_t hydrogen : {3 * i + 1, 3 * i + 2}) {
        const Point bond = combined({1, -1, 0}, {points[hydrogen], before, {}});
        const Point turned = unit(combined({1, angle, 0}, {bond, cross(axis, bond), {}}));
        points[hydrogen] = combined({1, 1, 0}, {oxygen, turned, {}});
      }
    }
  }

  /// The three pairs of each molecule, if so many atoms come before these.
  [[nodiscard]] auto exclusions(std::int64_t before = 0) const {
    Kokkos::View<std::int64_t* [2], Kokkos::HostSpace> pairs("pairs", points.size());
    for (int i = 0; i < static_cast<int>(points.size()); ++i)
      pairs(i, 0) = before + i, pairs(i, 1) = before + i / 3 * 3 + (i + 1) % 3;
    return pairs;
  }

  Vectors vectors;
  std::vector<Point> points, velocities;
  std::vector<double> charges;
};

}  // namespace shiftless::perf
