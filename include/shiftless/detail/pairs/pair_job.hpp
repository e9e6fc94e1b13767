#pragma once

#include "shiftless/detail/geometry/point_sets.hpp"
#include "shiftless/detail/quantities/fields.hpp"
#include "shiftless/detail/quantities/sources.hpp"

namespace shiftless::detail {

struct PairPrecision {
  /// In sides of a box, at any accuracy. Closer pairs are done in double.
  static constexpr double closest_in_float = 1e-3;

  /// Of any one pair, however close. It decides which pairs need the caller's unrounded
  /// coordinates. Zero is exact.
  double accuracy = 0;
  bool in_float = false;
  /// Lets 1 / r go by the processor's estimates.
  bool may_estimate = false;
  /// Some pairs are taken off again, so the accuracy is relative to a pair that is a side apart.
  bool has_exclusions = false;

  [[nodiscard]] PairPrecision with_exclusions() const { return {accuracy, in_float, false, true}; }
};

/// The near field of one level.
struct NearLists {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Span<const NearTask> tasks;
  /// If not empty, the grandchildren of these boxes may take the place of the tasks, and use each
  /// pair for both of its points. Parents that are in the same octant of theirs are too far apart
  /// for their children to have a common neighbour, so each octant is one launch.
  Range grandparents;
  /// The boxes are as wide as the kernel's range, and so full that a few of their targets lie close
  /// together. A CPU takes those in groups, each with the sources in its range.
  bool are_crowded = false;
};

/// A direct sum cuts the sources into segments, so that few targets still make many teams.
struct Segments {
  Range sources;
  int count = 1;
  int targets_per_team = 0;
  DoubleDouble center[3];
};

/// A GPU cuts long near lists too. A task's first segment adds to the job's fields, and each
/// further one to a block of rows of its own.
struct CutLists {
  /// How many segments the tasks before each have, and all. Empty if no list is cut.
  Span<const int> before_task;
  /// The blocks follow as many unused rows as there are targets, so that each can be indexed by its
  /// task's targets.
  Fields blocks;
  int first_row = 0, rows_of_block = 0, most_blocks = 0;

  KOKKOS_FORCEINLINE_FUNCTION int segments_of(int task) const {
    return before_task[task + 1] - before_task[task];
  }

  KOKKOS_FORCEINLINE_FUNCTION Fields block_of(int task, int segment, Range targets) const {
    const Index block = before_task[task] - task + segment - 1;
    const Index first = (first_row + block * rows_of_block - targets.begin) * blocks.stride;
    Fields fields = blocks;
    fields.values = blocks.values.part(first, blocks.values.size() - first);
    return fields;
  }
};

/// One launch of pair sums, added to `fields`: the near field of a level, or a direct sum.
struct PairJob {
  static constexpr int max_vectors = 8;

  PointSets points;
  PairPrecision precision;
  /// The unit of length, which in the near field is the side of the boxes.
  double length = 1;
  NearLists near{};
  CutLists cut{};
  Segments segments{};

  Sources sources{};
  /// For each vector, the unit of strength.
  double units[max_vectors]{};
  /// In a direct sum, each segment has vectors of its own.
  Fields fields{};
  bool finite_at_zero = false;

  KOKKOS_FORCEINLINE_FUNCTION bool is_direct() const { return segments.targets_per_team > 0; }
};

}  // namespace shiftless::detail
