#pragma once

#include "shiftless/detail/geometry/left_out.hpp"
#include "shiftless/detail/geometry/softening.hpp"

namespace shiftless::detail {

/// Sources and targets, and which of them are one particle.
struct PointSets {
  Points sources, targets;
  bool targets_are_sources = false;
  /// If the targets are only some of the sources, or in another order: which source each one is.
  /// Targets that are images have this too, though they are not those sources.
  Span<const int> source_of_target{};
  Softening softening{};
  Coincidence coincidence{};
  LeftOut left_out{};

  /// The source whose strengths a target has.
  KOKKOS_FORCEINLINE_FUNCTION int original_of(int target) const {
    return source_of_target.empty() ? target : source_of_target[target];
  }
  /// The source that is this target, or -1.
  KOKKOS_FORCEINLINE_FUNCTION int source_of(int target) const {
    return targets_are_sources ? original_of(target) : -1;
  }

  /// The source minus the target, as the caller gave them.
  template <int dimension>
  KOKKOS_FORCEINLINE_FUNCTION Place separation(int target, int source) const {
    Place from, to, e;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis) {
      from.along[axis] = targets.axis[axis][target];
      to.along[axis] = sources.axis[axis][source];
      e.along[axis] = opaque(to.along[axis] - from.along[axis]);
    }
    coincidence.apply(from.along, to.along, e.along);
    return e;
  }
};

}  // namespace shiftless::detail
