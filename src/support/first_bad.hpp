#pragma once

#include <cfloat>
#include <cmath>
#include <cstdint>

#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/span.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

inline constexpr double greatest_coordinate = 1e300;

/// The first entry of an array that is not a usable number.
struct FirstBad {
  static constexpr Index nowhere = INT64_MAX;
  /// Row * 3 + axis.
  Index place = nowhere;
  double value = 0;

  KOKKOS_FORCEINLINE_FUNCTION void check(double x, Index row, int axis, double limit = DBL_MAX) {
    if (!(std::fabs(x) <= limit)) join({row * 3 + axis, x});
  }

  /// Checks value(i) of the rows order[i], and returns the greatest magnitude.
  template <class Value>
  KOKKOS_FORCEINLINE_FUNCTION double checked_greatest(Range run, Span<const int> order, int axis,
                                                      double limit, const Value& value_at) {
    double greatest = 0;
    for (int i = run.begin; i < run.end; ++i) {
      const double x = value_at(i);
      if (__builtin_expect(!(std::fabs(x) <= limit), 0)) join({Index{order[i]} * 3 + axis, x});
      greatest = greater(greatest, std::fabs(x));
    }
    return greatest;
  }

  KOKKOS_INLINE_FUNCTION void join(const FirstBad& other) {
    if (other.place < place) *this = other;
  }

  void require_none(const char* name, const ArrayRef& array, int vector = 0) const {
    if (place == nowhere) return;
    refuse(name, "(", place / 3, array.columns > 1 ? text(", ", vector) : "",
           array.axes > 1 ? text(", ", place % 3) : "", ") is ",
           std::isnan(value)   ? "NaN"
           : std::isinf(value) ? "infinite"
                               : text(value, ", beyond the limit of ", greatest_coordinate));
  }
};

}  // namespace shiftless::detail
