#pragma once

#include "geometry/root.hpp"
#include "support/first_bad.hpp"
#include "support/later.hpp"

namespace shiftless::detail {

struct CheckedBounds {
  Bounds bounds;
  FirstBad bad;

  KOKKOS_INLINE_FUNCTION void join(const CheckedBounds& other) {
    bounds.join(other.bounds);
    bad.join(other.bad);
  }

  /// Refuses, under the given name, a coordinate that is no usable number.
  [[nodiscard]] Bounds of(const char* name, const ArrayRef& points) const {
    bad.require_none(name, points);
    return bounds;
  }
};

template <class Exec>
void start_bounds(const Exec& exec, const ArrayRef& points, int dimension, CheckedBounds& found);

template <class Exec>
Bounds bounds_of(const Exec& exec, const char* name, const ArrayRef& points, int dimension) {
  Later<Exec, CheckedBounds> found("shiftless::bounds");
  start_bounds(exec, points, dimension, found.expect(exec)[0]);
  return found.get()[0].of(name, points);
}

}  // namespace shiftless::detail
