#pragma once

#include <array>
#include <cmath>

namespace shiftless::detail {

/// How many sources a target has nearby, on average, as far as a sample shows. It steers speed
/// alone. In a cell, only each source's nearest image counts.
struct Crowding {
  static constexpr int steps = 80;

  /// Zero if there was no sample.
  double unit = 0;
  /// Entry i is for the distance whose square is 2^-i square units.
  std::array<float, steps> at_steps{};

  [[nodiscard]] double in_one_place() const { return at_steps.back(); }

  [[nodiscard]] double within(double distance) const {
    if (unit == 0 || distance == 0) return 0;
    int exponent = 0;
    const double ratio = std::fmin(std::fmax(distance / unit, 1e-30), 1);
    const double share = 2 * std::frexp(ratio * ratio, &exponent) - 1;
    if (exponent > 0) return at_steps[0];
    return 1 - exponent >= steps
               ? 0
               : share * at_steps[-exponent] + (1 - share) * at_steps[1 - exponent];
  }
};

}  // namespace shiftless::detail
