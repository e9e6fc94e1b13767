#include "quantities/force_sums.hpp"

#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

template <class Exec>
ParticleSums sum_particles(const Exec& exec, const Ranks& ranks, const Forces& forces,
                           Span<const Symmetric> pair_virials, double unit_charge,
                           const PerOutput& greatest) {
  const double per_charge = 1 / unit_charge;
  const PerOutput inverse{1 / greatest.potential, 1 / greatest.gradient};
  const auto body = KOKKOS_LAMBDA(Index i, ParticleSums & all) {
    const double charge = forces.charge_at(i) * per_charge;
    const Field& field = forces.fields[i];
    double force_squared = 0;
    for (const double x : field.gradient) force_squared += square(x * inverse.gradient * charge);
    all.charge += charge;
    all.charge_squares += square(charge);
    all.squares.join({square(field.potential * inverse.potential * charge), force_squared});
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      all.positions[axis] += force_squared * forces.points.targets.axis[axis][i];
    if (!pair_virials.empty()) all.pair_virial.add(pair_virials[i], forces.charge_at(i) / 2);
  };
  return joined_over_ranks(ranks, reduce<ParticleSums>("shiftless::virial::particles", exec, 0,
                                                       forces.fields.size(), body));
}

template <class Exec>
ForceMoments sum_force_moments(const Exec& exec, const Ranks& ranks, const Forces& forces,
                               const Place& center) {
  const auto body = KOKKOS_LAMBDA(Index i, ForceMoments & all) {
    const double charge = forces.charge_at(i);
    const Field& field = forces.fields[i];
    double greatest = 0;
    SHIFTLESS_UNROLL
    for (int a = 0; a < 3; ++a) {
      all.net[a] -= charge * field.gradient[a];
      greatest = greater(greatest, std::fabs(field.gradient[a]));
    }
    SHIFTLESS_UNROLL
    for (int b = 0; b < 3; ++b) {
      const double arm = forces.points.targets.axis[b][i] - center.along[b];
      all.terms[b].add(greatest * arm * charge);
      SHIFTLESS_UNROLL
      for (int a = 0; a < 3; ++a) all.products[a][b] -= field.gradient[a] * arm * charge;
    }
  };
  return joined_over_ranks(ranks, reduce<ForceMoments>("shiftless::virial::moments", exec, 0,
                                                       forces.fields.size(), body));
}

SHIFTLESS_COMPILE_FUNCTION(sum_particles)
SHIFTLESS_COMPILE_FUNCTION(sum_force_moments)

}  // namespace shiftless::detail
