// Sums over the forces on the particles of all ranks, from which a virial is made.
#pragma once

#include "quantities/results.hpp"
#include "shiftless/detail/support/norm.hpp"
#include "support/tensor.hpp"

namespace shiftless::detail {

/// One charge vector and its results, where the targets are sources.
struct Forces {
  PointSets points;
  Span<const double> charges;
  Span<const Field> fields;

  KOKKOS_FORCEINLINE_FUNCTION double charge_at(Index target) const {
    return charges[points.source_of(static_cast<int>(target))];
  }
};

struct ForceMoments {
  double net[3]{};
  /// Force along the row times arm along the column.
  double products[3][3]{};
  /// For each axis, of the whole force times the arm along it.
  Norm terms[3];

  KOKKOS_INLINE_FUNCTION void join(const ForceMoments& other) {
    for (int a = 0; a < 3; ++a) {
      net[a] += other.net[a];
      terms[a].join(other.terms[a]);
      for (int b = 0; b < 3; ++b) products[a][b] += other.products[a][b];
    }
  }

  [[nodiscard]] Tensor tensor() const {
    return Tensor::of([&](int a, int b) { return products[a][b]; });
  }
};

/// In units of a charge, and of a greatest result.
struct ParticleSums {
  double charge = 0, charge_squares = 0;
  /// Of each charge times its result.
  PerOutput squares;
  /// The sum of the positions, weighted by the squared force.
  double positions[3]{};
  /// In the caller's units.
  Symmetric pair_virial;

  KOKKOS_INLINE_FUNCTION void join(const ParticleSums& other) {
    charge += other.charge;
    charge_squares += other.charge_squares;
    squares.join(other.squares);
    for (int axis = 0; axis < 3; ++axis) positions[axis] += other.positions[axis];
    pair_virial.join(other.pair_virial);
  }

  /// The point about which the errors of the forces have the least arm.
  [[nodiscard]] Place center() const {
    Place center;
    for (int axis = 0; axis < 3 && squares.gradient > 0; ++axis)
      center.along[axis] = positions[axis] / squares.gradient;
    return center;
  }
};

/// `pair_virials` is as in `Fields`, or empty.
template <class Exec>
ParticleSums sum_particles(const Exec& exec, const Ranks& ranks, const Forces& forces,
                           Span<const Symmetric> pair_virials, double unit_charge,
                           const PerOutput& greatest);

template <class Exec>
ForceMoments sum_force_moments(const Exec& exec, const Ranks& ranks, const Forces& forces,
                               const Place& center);

}  // namespace shiftless::detail
