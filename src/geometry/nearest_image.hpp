#pragma once

#include "geometry/lattice.hpp"

namespace shiftless::detail {

class NearestImage {
 public:
  explicit NearestImage(const Lattice& lattice)
      : lattice_(lattice.in_shortest_basis()),
        per_period_(lattice.periodic_axes > 0 ? 1 / lattice_.length(0) : 0) {}

  /// A quick test, which spares a caller most calls of `shorten`.
  KOKKOS_FORCEINLINE_FUNCTION bool may_shorten(const double (&e)[3]) const {
    return lattice_.periodic_axes > 0 && squared_length(e) > 0.25;
  }

  /// Adds the lattice vector that leaves a displacement shortest. False if that is zero.
  KOKKOS_FORCEINLINE_FUNCTION bool shorten(double (&e)[3]) const {
    if (!may_shorten(e)) return false;
    double steps[3];
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3; ++i)
      steps[i] = i < lattice_.periodic_axes ? -std::round(lattice_.coordinate(i, e)) : 0;
    lattice_.move(e, steps);
    bool has_moved = steps[0] != 0 || steps[1] != 0 || steps[2] != 0;
    while (squared_length(e) > 0.25 && take_step(e)) has_moved = true;
    return has_moved;
  }

 private:
  /// In shortest periods.
  KOKKOS_FORCEINLINE_FUNCTION double squared_length(const double (&e)[3]) const {
    return square(e[0] * per_period_) + square(e[1] * per_period_) + square(e[2] * per_period_);
  }

  /// In a reduced basis, an image that is not the nearest has a nearer one among its neighbours.
  KOKKOS_FORCEINLINE_FUNCTION bool take_step(double (&e)[3]) const {
    const int neighbours = lattice_.periodic_axes == 1 ? 3 : lattice_.periodic_axes == 2 ? 9 : 27;
    const double to_beat = (1 - 1e-14) * squared_length(e);
    for (int i = 1; i < neighbours; ++i) {
      const int steps[3] = {(i + 1) % 3 - 1, (i / 3 + 1) % 3 - 1, (i / 9 + 1) % 3 - 1};
      double other[3] = {e[0], e[1], e[2]};
      lattice_.move(other, {1.0 * steps[0], 1.0 * steps[1], 1.0 * steps[2]});
      if (squared_length(other) >= to_beat) continue;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) e[axis] = other[axis];
      return true;
    }
    return false;
  }

  Lattice lattice_;
  double per_period_;
};

}  // namespace shiftless::detail
