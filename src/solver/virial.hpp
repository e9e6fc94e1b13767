// Minus the energy's derivative by strain.
//
// Along an open axis that is the sum of force times position. Along a periodic one it depends on
// which image each force comes from, so the pairs, the far field and the waves each give a share.
#pragma once

#include "control/virial_error.hpp"
#include "geometry/lattice.hpp"
#include "mesh/split.hpp"
#include "quantities/force_sums.hpp"

namespace shiftless::detail {

struct Virial {
  Tensor value;
  VirialError error;
};

/// What is known of one charge vector after a sum, over all ranks.
struct VirialParts {
  /// The units of `particles`.
  double unit_charge = 0;
  PerOutput greatest;
  ParticleSums particles;
  ForceMoments moments;
  /// The shares that are not among the particles' sums.
  Tensor of_images;
  double energy = 0;
  /// Exclusions may leave nothing at all, and the error is then relative to this.
  double least_energies = 0;
};

/// The split's range is zero unless a tree has summed a cell.
Virial virial_of(const VirialParts& parts, const KernelTraits& kernel, const Lattice& lattice,
                 const Split& split, bool has_far_field);

}  // namespace shiftless::detail
