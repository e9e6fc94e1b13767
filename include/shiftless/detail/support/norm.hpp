#pragma once

#include <Kokkos_Macros.hpp>

#include <cmath>

namespace shiftless::detail {

/// A root of a sum of squares, which are kept in units of the greatest term so that none overflows.
struct Norm {
  double unit = 0, squares = 0;

  KOKKOS_FORCEINLINE_FUNCTION void add(double term) { join({std::fabs(term), 1}); }

  KOKKOS_FORCEINLINE_FUNCTION void join(const Norm& other) {
    if (other.unit == 0) return;
    const bool is_greater = other.unit > unit;
    const double ratio = is_greater ? unit / other.unit : other.unit / unit;
    squares = is_greater ? other.squares + squares * ratio * ratio
                         : squares + other.squares * ratio * ratio;
    if (is_greater) unit = other.unit;
  }

  [[nodiscard]] double value() const { return unit * std::sqrt(squares); }
};

}  // namespace shiftless::detail
