// How far points and their cell have moved from where a tree was built for them.
#pragma once

#include "geometry/lattice.hpp"

namespace shiftless::detail {

/// The points that wrapping moves.
struct MovedPoints {
  /// The sizes of the greatest before, and of the least after.
  double greatest = 0, least = DBL_MAX;

  KOKKOS_INLINE_FUNCTION void join(const MovedPoints& other) {
    *this = {greater(greatest, other.greatest), lesser(least, other.least)};
  }
  [[nodiscard]] Coincidence coincidence_in(const Lattice& lattice) const;
};

/// Of one set of points, each from where the cell's strain would have taken it.
struct Displacements {
  double greatest_squared = 0;
  MovedPoints wrapped;

  KOKKOS_INLINE_FUNCTION void join(const Displacements& other) {
    greatest_squared = greater(greatest_squared, other.greatest_squared);
    wrapped.join(other.wrapped);
  }
};

/// What takes one lattice to another: a point x moves by `matrix` times x.
struct Strain {
  double matrix[3][3]{};

  Strain(const Lattice& from, const Lattice& to) {
    for (int i = 0; i < 27; ++i) {
      const int vector = i / 9, row = i / 3 % 3, column = i % 3;
      matrix[row][column] +=
          (to.vectors[vector][row] - from.vectors[vector][row]) * from.duals[vector][column];
    }
  }

  /// No length changes by a greater share.
  [[nodiscard]] double norm() const {
    double squares = 0;
    for (int i = 0; i < 9; ++i) squares += square(matrix[i / 3][i % 3]);
    return std::sqrt(squares);
  }
};

struct Drift {
  /// The most by which a source and a target that were a side apart, or more, can have come closer
  /// than that; in open space, their `Overhang`. Infinite if the points are of another kind or
  /// number.
  double distance = HUGE_VAL;
  MovedPoints wrapped{};

  void join(const Drift& other) {
    distance = greater(distance, other.distance);
    wrapped.join(other.wrapped);
  }
};

inline Drift drift_of(Displacements sources, const Displacements& targets, const Strain& strain,
                      double side) {
  sources.wrapped.join(targets.wrapped);
  return {std::sqrt(sources.greatest_squared) + std::sqrt(targets.greatest_squared) +
              strain.norm() * side,
          sources.wrapped};
}

}  // namespace shiftless::detail
