#include "sum/virial.hpp"

namespace shiftless::detail {
namespace {

/// Each charge meets its own image on the mesh, and the net charge beyond the range is left out.
/// The factors are fitted to random ions of one sign and of both.
void set_bias(const Split& split, const VirialParts& parts, const Lattice& lattice,
              VirialError& error) {
  if (split.range == 0) return;
  double within_range = 1;
  for (int axis = 0; axis < 3; ++axis)
    within_range *= std::fmin(split.range / lattice.thickness(axis), 1);
  const double unit = split.error() * split.unit() * parts.unit * parts.unit;
  error.bias = 0.45 * unit * split.bandwidth *
               (parts.particles.charge_squares +
                parts.particles.dipole_squares * square(split.bandwidth / split.range));
  error.of_net_charge = 10 * unit * within_range * square(parts.particles.charge);
}

}  // namespace

Place open_axis(const Lattice& lattice, int axis) {
  Place direction;
  for (int i = 0; i < 3; ++i)
    direction.along[i] = lattice.periodic_axes > 0 ? lattice.vectors[axis][i] : i == axis ? 1 : 0;
  return direction;
}

Tensor onto_open_axes(const Lattice& lattice) {
  return Tensor::of([&](int a, int b) {
    double sum = 0;
    for (int axis = lattice.periodic_axes; axis < 3; ++axis)
      sum += open_axis(lattice, axis).along[a] * open_axis(lattice, axis).along[b];
    return sum;
  });
}

Virial virial_of(const VirialParts& parts, const KernelTraits& kernel, const Lattice& lattice,
                 const Split& split, bool has_far_field) {
  const Tensor open = onto_open_axes(lattice);
  const Tensor periodic = Tensor::identity() - open;
  const Tensor of_dipoles = parts.unit * Tensor::of_rows(parts.moments.of_dipoles);
  const Tensor by_moments =
      (parts.unit * Tensor::of_rows(parts.moments.products) - of_dipoles) * open;
  const Tensor sum =
      periodic * (0.5 * Tensor::of(parts.particles.pair_virial) + parts.of_images) * periodic +
      by_moments + by_moments.transposed() * periodic;
  const Tensor symmetric = kernel.radial ? 0.5 * (sum + sum.transposed()) : sum;
  Tensor value = symmetric;
  // The trace of 1 / r is the energy, whose bias is many times smaller.
  const bool is_coulomb = kernel.screening == 0 && kernel.softening == 0 && !kernel.is_spline;
  if (split.range > 0 && lattice.periodic_axes == 3 && is_coulomb)
    value = value + (parts.energy - value.trace()) / 3 * periodic;
  value = value + of_dipoles;

  VirialError error{value.norm(),
                    std::sqrt(parts.particles.energy_squares) * parts.greatest_energy * parts.unit};
  error.terms =
      split.range * std::sqrt(parts.particles.force_squares) * parts.greatest_force * parts.unit;
  for (int axis = 0; axis < 3; ++axis) {
    const double share = has_far_field ? 1 : std::sqrt(open(axis, axis));
    error.terms = std::hypot(error.terms, share * parts.unit * parts.moments.terms[axis].value());
  }
  // A constant in the kernel adds to the energies alone.
  if (lattice.periodic_axes == 0) error.uncancelled = std::fmin(error.uncancelled, error.terms);
  error.uncancelled = std::fmax(error.uncancelled, parts.least_energies);
  error.torque = (sum - symmetric).norm();
  set_bias(split, parts, lattice, error);
  return {value, error};
}

}  // namespace shiftless::detail
