#pragma once

#include "shiftless/detail/geometry/box.hpp"

namespace shiftless::detail {

/// The greatest softening of a box's wide particles, or zero.
struct Reach {
  double of_sources = 0, of_targets = 0;
};

/// For a kernel that has a length for each particle; else empty.
struct Softening {
  Span<const double> of_sources, of_targets;
  /// For each box. Empty if no particle is wide.
  Span<const Reach> reaches;
  double least = 0, greatest = 0;
};

/// Up to this, a particle in a leaf reaches only partners that the near field has summed.
KOKKOS_FORCEINLINE_FUNCTION double narrow_softening(const Box& leaf, double side) {
  return leaf.coincident ? 0 : side;
}

}  // namespace shiftless::detail
