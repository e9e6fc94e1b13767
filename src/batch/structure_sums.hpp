#pragma once

#include "quantities/force_sums.hpp"

namespace shiftless::detail {

/// Of one structure and vector.
struct StructureSums {
  /// Of the magnitudes.
  double charges = 0, dipoles = 0;
  /// Of the potential, the gradient and the Hessian.
  Norm norms[max_outputs];
  double energy = 0, net_charge = 0;
  ForceMoments moments;
  Symmetric of_pairs, of_waves;
};

}  // namespace shiftless::detail
