#pragma once

#include <cstdio>
#include <cstdlib>
#include <random>

#include "harness/problem.hpp"

namespace shiftless::tests {

/// The first seed and their count: those of SHIFTLESS_DRAWS=FIRST:COUNT, or so many from zero.
inline std::array<int, 2> seeds_or(int count) {
  int first = 0;
  const char* asked = std::getenv("SHIFTLESS_DRAWS");
  if (asked != nullptr) REQUIRE(std::sscanf(asked, "%d:%d", &first, &count) == 2);
  return {first, count};
}

class Dice {
 public:
  explicit Dice(int seed) : random_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(random_() >> 11U), -53);
  }
  double power_of_ten(double low, double high) { return std::pow(10, between(low, high)); }
  int below(int count) { return static_cast<int>(random_() % count); }
  bool one_in(int count) { return below(count) == 0; }
  Point in_cube(double half, int dimension) {
    Point point{};
    for (int axis = 0; axis < dimension; ++axis) point[axis] = between(-half, half);
    return point;
  }

 private:
  std::mt19937_64 random_;
};

}  // namespace shiftless::tests
