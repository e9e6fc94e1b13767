#pragma once

#include "shiftless/detail/geometry/softening.hpp"
#include "shiftless/detail/kernels/pair_field.hpp"
#include "shiftless/detail/quantities/quantity.hpp"
#include "shiftless/detail/support/symmetric.hpp"

namespace shiftless::detail {

/// The charges and dipoles of one or more vectors, each by columns in the order of the tree.
struct Strengths {
  Span<const double> charges;
  /// Three columns for each of those; empty without dipoles.
  Span<const double> dipoles;
};

/// One launch of pair sums, added to `fields`: the near field of a level, or a direct sum.
struct PairJob {
  static constexpr int max_vectors = 8;

  Points sources, targets;
  Softening softening;
  Strengths strengths;
  int vectors = 1;
  /// Targets x columns, and for a direct sum x segments.
  Span<Field> fields;
  bool gradient = true, hessian = false;
  /// If not empty: for each target of one vector of charges, the sum over its sources of gradient
  /// times displacement. Only a kernel that `has_range` takes these.
  Span<Symmetric> virials;

  bool finite_at_zero = false;
  bool targets_are_sources = false;
  /// If the targets are only some of the sources: which.
  Span<const int> source_of_target;

  /// The unit of length, which in the near field is the side of the boxes; and, for each vector, of
  /// strength.
  double length = 1;
  double strength[max_vectors]{};
  bool may_use_float = false;
  bool may_estimate = false;
  /// Decides how close a pair must be to need the caller's unrounded coordinates. Zero is exact.
  double accuracy = 0;
  /// Then the accuracy is relative to a pair that is a side apart, and not to the pair itself.
  bool has_exclusions = false;

  // The near field.
  Span<const NearTask> tasks;
  Span<const Box> boxes;
  Span<const Partner> partners;

  /// If not empty, the grandchildren of these boxes take the place of the tasks, and each pair is
  /// used for both of its points. Parents that are in the same octant of theirs are too far apart
  /// for their children to have a common neighbour, so each octant is one launch.
  Range grandparents;

  // A direct sum cuts the sources into segments, so that few targets still make many teams.
  int segments = 0;
  int targets_per_team = 0;
  DoubleDouble center[3];

  KOKKOS_FORCEINLINE_FUNCTION bool is_direct() const { return segments > 0; }

  /// The source that is this target, or -1.
  KOKKOS_FORCEINLINE_FUNCTION int source_of(int target) const {
    if (!targets_are_sources) return -1;
    return source_of_target.empty() ? target : source_of_target[target];
  }

  KOKKOS_FORCEINLINE_FUNCTION Strength<double> strength_of(int source, int vector) const {
    Strength<double> result{strengths.charges[vector * sources.size() + source], {}};
    if (!strengths.dipoles.empty()) {
      for (int axis = 0; axis < 3; ++axis) {
        result.dipole[axis] = strengths.dipoles[axis * sources.size() + source];
      }
    }
    return result;
  }
};

}  // namespace shiftless::detail
