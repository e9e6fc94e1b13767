// The field of all periodic images that the tree does not see, between the boxes of a cell's grid.
//
// 1 / r, exp(-kappa r) / r and -ln r are integrals of Gaussians exp(-t^2 r^2) over t, and the sum
// of a Gaussian over a lattice is a product of one sum for each axis. One formula therefore covers
// any set of periodic axes. Leaving out each Gaussian's mean gives Ewald's conducting boundaries.
#pragma once

#include "operators/shared_basis.hpp"
#include "tree/root.hpp"

namespace shiftless::detail {

struct LatticeForms {
  /// Offsets along each axis, from zero; the others are mirror images.
  std::array<int, 3> offsets{};
  /// By offset, x fastest, in the units of the kernel's shape.
  std::vector<Matrix> forms;
  /// To be multiplied by the total charge.
  double constant = 0;
  /// For -ln r, what was taken off too much for each image that the tree sees; else zero.
  double logarithm_excess = 0;
};

LatticeForms sum_lattice(const BoxKernel& kernel, const SharedBasis& basis, int order,
                         const Root& root, double error, const ParallelLoop& parallel);

}  // namespace shiftless::detail
