// Sums over the forces on the particles of all ranks, from which a virial is made.
#pragma once

#include "quantities/results.hpp"
#include "support/tensor.hpp"

namespace shiftless::detail {

/// One real vector and its results, where the targets are sources.
struct Forces {
  PointSets points;
  Sources sources;
  Fields fields;
  /// Of strength, which the sums below leave out so that they stay in range.
  double unit;

  struct OnParticle {
    PointCharge<double, true> source;
    FieldAndHessian<double> field;

    KOKKOS_FORCEINLINE_FUNCTION double force(int axis) const {
      return -energy_slope(field, source, axis);
    }
  };

  KOKKOS_FORCEINLINE_FUNCTION OnParticle at(Index target) const {
    const auto [charge, p] = sources.at(points.source_of(static_cast<int>(target)));
    const double per = 1 / unit;
    return {{charge * per, {p[0] * per, p[1] * per, p[2] * per}},
            {fields.field(target), sources.has_dipoles ? fields.hessian(target) : Symmetric{}}};
  }
};

struct ForceMoments {
  double net[3]{};
  /// Force along the row times arm along the column.
  double products[3][3]{};
  /// The same of gradient times dipole.
  double of_dipoles[3][3]{};
  /// For each axis, of the whole force times the arm along it.
  Norm terms[3];

  KOKKOS_INLINE_FUNCTION void join(const ForceMoments& other) {
    for (int a = 0; a < 3; ++a) {
      net[a] += other.net[a];
      terms[a].join(other.terms[a]);
      for (int b = 0; b < 3; ++b) {
        products[a][b] += other.products[a][b];
        of_dipoles[a][b] += other.of_dipoles[a][b];
      }
    }
  }
};

struct ParticleSums {
  double charge = 0, charge_squares = 0, dipole_squares = 0;
  /// In units of the greatest that either can be.
  double energy_squares = 0, force_squares = 0;
  /// The sum of the positions, weighted by the squared force.
  double positions[3]{};
  /// Twice that of the pairs, in the caller's units.
  Symmetric pair_virial;

  KOKKOS_INLINE_FUNCTION void join(const ParticleSums& other) {
    charge += other.charge;
    charge_squares += other.charge_squares;
    dipole_squares += other.dipole_squares;
    energy_squares += other.energy_squares;
    force_squares += other.force_squares;
    for (int axis = 0; axis < 3; ++axis) positions[axis] += other.positions[axis];
    pair_virial.join(other.pair_virial);
  }

  /// The point about which the errors of the forces have the least moment.
  [[nodiscard]] Place center() const {
    Place center;
    for (int axis = 0; axis < 3 && force_squares > 0; ++axis)
      center.along[axis] = positions[axis] / force_squares;
    return center;
  }
};

template <class Exec>
ParticleSums sum_particles(const Exec& exec, const Ranks& ranks, const Forces& forces,
                           double greatest_energy, double greatest_force);

template <class Exec>
ForceMoments sum_force_moments(const Exec& exec, const Ranks& ranks, const Forces& forces,
                               const Place& center);

}  // namespace shiftless::detail
