// What is decided before the points are sorted: whether there is a tree, and where it stands.
#pragma once

#include "geometry/crowding.hpp"
#include "geometry/filled_stretches.hpp"
#include "geometry/tree.hpp"

namespace shiftless::detail {

/// Of a spline.
struct SofteningRange {
  double least = 0, greatest = 0;

  [[nodiscard]] bool is_common() const { return least > 0 && least == greatest; }
  [[nodiscard]] bool varies() const { return least < greatest; }
  /// A pair has the greater of its two lengths.
  [[nodiscard]] SofteningRange paired_with(const SofteningRange& other) const {
    return {greater(least, other.least), greater(greatest, other.greatest)};
  }
};

/// Of the points of all ranks.
struct PointSummary {
  double sources = 0, targets = 0;
  Bounds bounds;
  Lattice lattice;
  SofteningRange softening{};
  /// Other than the sources.
  bool has_targets = false;
  Crowding crowding{};
  FilledStretches filled{};
  /// The share of the targets that sums are likely to ask for.
  double active_share = 1;

  [[nodiscard]] bool in_cell() const { return lattice.periodic_axes > 0; }
};

struct Layout {
  PointSummary points;
  bool direct = false;
  /// No coordinate is greater.
  double reach = 0;
  SplitRule rule{};
  Root root{};
  /// In a cell, the tree sums the kernel's short-range part, and has the images that are so near.
  double range = 0;
  /// Images and lists reach this much further, so that they last while the points drift.
  double buffer = 0;
  /// The far field is that of a spline with one length, and not that of 1 / r.
  bool follows_softening = false;

  /// Else a cell's mesh sums all of the kernel, and the range only sizes the boxes.
  bool has_pairs = true;
  /// In rising order. The cell's mesh has the smooth part of the last range. Each band below that
  /// has a mesh in a `CompactCell`.
  std::vector<double> outer_ranges{};

  /// Of the boxes whose neighbours hold all that is in range.
  [[nodiscard]] double side() const { return range + buffer; }
  /// The images and ghosts that are so near are needed.
  [[nodiscard]] double halo() const { return has_pairs ? side() : 0; }
};

}  // namespace shiftless::detail
