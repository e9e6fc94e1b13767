#include "quantities/force_sums.hpp"

namespace shiftless::detail {

template <class Exec>
ParticleSums sum_particles(const Exec& exec, const Ranks& ranks, const Forces& forces,
                           double greatest_energy, double greatest_force) {
  const double per_energy = 1 / greatest_energy;
  const double per_force = 1 / greatest_force;
  const auto body = KOKKOS_LAMBDA(Index i, ParticleSums & all) {
    const Forces::OnParticle particle = forces.at(i);
    const auto& [charge, dipole] = particle.source;
    double energy = charge * particle.field.potential;
    double force_squared = 0;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      energy += dipole[axis] * particle.field.gradient[axis];
      force_squared += square(particle.force(axis) * per_force);
      all.dipole_squares += square(dipole[axis]);
    }
    all.charge += charge;
    all.charge_squares += square(charge);
    all.energy_squares += square(energy * per_energy);
    all.force_squares += force_squared;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      all.positions[axis] += force_squared * forces.points.targets.axis[axis][i];
    if (forces.fields.parts.virial) all.pair_virial.join(forces.fields.virial(i));
  };
  return ranks.joined(
      reduce<ParticleSums>("shiftless::virial::particles", exec, 0, forces.fields.targets, body));
}

template <class Exec>
ForceMoments sum_force_moments(const Exec& exec, const Ranks& ranks, const Forces& forces,
                               const Place& center) {
  const auto body = KOKKOS_LAMBDA(Index i, ForceMoments & all) {
    const Forces::OnParticle particle = forces.at(i);
    const double force[3] = {particle.force(0), particle.force(1), particle.force(2)};
    const double greatest =
        greater(greater(std::fabs(force[0]), std::fabs(force[1])), std::fabs(force[2]));
    SHIFTLESS_UNROLL
    for (int b = 0; b < 3; ++b) {
      const double arm = forces.points.targets.axis[b][i] - center.along[b];
      all.net[b] += force[b];
      all.terms[b].add(greatest * arm);
      SHIFTLESS_UNROLL
      for (int a = 0; a < 3; ++a) {
        all.products[a][b] += force[a] * arm;
        all.of_dipoles[a][b] += particle.field.gradient[a] * particle.source.dipole[b];
      }
    }
  };
  return ranks.joined(
      reduce<ForceMoments>("shiftless::virial::moments", exec, 0, forces.fields.targets, body));
}

SHIFTLESS_COMPILE_FUNCTION(sum_particles)
SHIFTLESS_COMPILE_FUNCTION(sum_force_moments)

}  // namespace shiftless::detail
