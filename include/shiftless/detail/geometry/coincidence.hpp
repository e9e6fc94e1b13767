#pragma once

#include <cmath>

#include "shiftless/detail/geometry/box.hpp"

namespace shiftless::detail {

/// Which points of a cell are in one place. A point and its periodic image are so only up to the
/// rounding of their coordinates.
struct Coincidence {
  /// Along each axis.
  double distance = 0;
  /// No point this near to zero has been moved by a period, so those there are taken as they are.
  double exact_within = 0;

  /// Makes the separation of two points zero if they are in one place.
  KOKKOS_FORCEINLINE_FUNCTION void apply(const double (&first)[3], const double (&second)[3],
                                         double (&separation)[3]) const {
    if (size_of(separation) > distance) return;
    if (size_of(first) < exact_within && size_of(second) < exact_within) return;
    separation[0] = separation[1] = separation[2] = 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION static double size_of(const double (&x)[3]) {
    // In place of fmax, which is a call on x86.
    const double of_two = std::fabs(x[0]) < std::fabs(x[1]) ? std::fabs(x[1]) : std::fabs(x[0]);
    return of_two < std::fabs(x[2]) ? std::fabs(x[2]) : of_two;
  }
};

}  // namespace shiftless::detail
