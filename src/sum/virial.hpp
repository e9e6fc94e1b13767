// Minus the energy's derivative by strain.
//
// Along an open axis that is the sum of force times position. Along a periodic one it depends on
// which image each force comes from, so the pairs, the far field and the waves each give a share.
//
// The shares are of a strain that acts on dipoles too, which keeps them symmetric. The result is of
// one that leaves the dipoles as they are.
#pragma once

#include "geometry/lattice.hpp"
#include "mesh/split.hpp"
#include "quantities/force_sums.hpp"

namespace shiftless::detail {

/// The sizes from which the error control models a virial's error.
struct VirialError {
  /// The norm of the virial, and what that would be if each particle's share had a random sign.
  double size = 0, uncancelled = 0;
  /// The norm of the terms that it is summed from: force times arm.
  double terms = 0;
  /// The norm of its antisymmetric part, where that should be zero.
  double torque = 0;
  /// A cell's split errs with the same sign at all particles: this much if they are disordered, and
  /// this much more for their net charge.
  double bias = 0, of_net_charge = 0;
};

struct Virial {
  Tensor value;
  VirialError error;
};

/// What is known of one charge vector after a sum, over all ranks.
struct VirialParts {
  /// Of `particles` and `moments`.
  double unit = 0;
  /// In that unit, at any one particle.
  double greatest_energy = 0, greatest_force = 0;
  ParticleSums particles;
  ForceMoments moments;
  /// The shares that are not among the particles' sums.
  Tensor of_images;
  double energy = 0;
  /// Exclusions may leave nothing at all, and the error is then relative to this.
  double least_energies = 0;
};

/// A unit vector, for one of the axes that follow the periodic ones.
Place open_axis(const Lattice& lattice, int axis);
/// Projects a vector on all of those.
Tensor onto_open_axes(const Lattice& lattice);

/// The split's range is zero unless a tree has summed a cell.
Virial virial_of(const VirialParts& parts, const KernelTraits& kernel, const Lattice& lattice,
                 const Split& split, bool has_far_field);

}  // namespace shiftless::detail
