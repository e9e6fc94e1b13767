#pragma once

#include <array>
#include <cmath>

namespace shiftless {

/// The boundaries of a problem. The default is open space.
class Cell {
 public:
  Cell() = default;

  /// Repeats space with the given lengths along the axes marked periodic; the other lengths are
  /// ignored. Throws std::invalid_argument for a period that is not positive and finite.
  static Cell orthorhombic(const std::array<double, 3>& lengths,
                           const std::array<bool, 3>& periodic = {true, true, true});

  /// Repeats space along the vectors marked periodic, which may be any basis of their lattice; the
  /// others are ignored. Throws std::invalid_argument if they are not independent.
  static Cell triclinic(const std::array<std::array<double, 3>, 3>& vectors,
                        const std::array<bool, 3>& periodic = {true, true, true});

  /// Zeros for one that is not periodic.
  [[nodiscard]] const std::array<double, 3>& vector(int axis) const { return vectors_.at(axis); }

  /// The length of that vector.
  [[nodiscard]] double period(int axis) const {
    return std::hypot(std::hypot(vector(axis)[0], vector(axis)[1]), vector(axis)[2]);
  }

  /// How many of the three are periodic.
  [[nodiscard]] int periodic_axes() const {
    return int{period(0) > 0} + int{period(1) > 0} + int{period(2) > 0};
  }

 private:
  std::array<std::array<double, 3>, 3> vectors_{};
};

}  // namespace shiftless
