#pragma once

#include <array>

namespace shiftless {

/// The boundaries of a problem. The default is open space.
class Cell {
 public:
  Cell() = default;

  /// Repeats space with the given lengths along the axes marked periodic; the other lengths are
  /// ignored. Throws std::invalid_argument for a period that is not positive and finite.
  static Cell orthorhombic(const std::array<double, 3>& lengths,
                           const std::array<bool, 3>& periodic = {true, true, true});

  /// Zero along an open axis.
  [[nodiscard]] double period(int axis) const { return periods_.at(axis); }

  [[nodiscard]] int periodic_axes() const {
    return int{periods_[0] > 0} + int{periods_[1] > 0} + int{periods_[2] > 0};
  }

 private:
  std::array<double, 3> periods_{};
};

}  // namespace shiftless
