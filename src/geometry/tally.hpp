#pragma once

#include <climits>

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// All that decides the fate of a box while its level is built: its points on all ranks.
struct Tally {
  int sources = 0, targets = 0;
  /// Set if it gets children.
  int opened = 0;
  /// Where a GPU's threads add up the length of its list.
  int listed = 0;
  /// A bit for each octant that has some.
  std::uint8_t source_octants = 0, target_octants = 0;
  /// All its points are at one place.
  bool coincident = false;

  KOKKOS_FORCEINLINE_FUNCTION int points() const { return greater(sources, targets); }
  KOKKOS_FORCEINLINE_FUNCTION double pairs_with(const Tally& of_sources) const {
    return 1.0 * targets * of_sources.sources;
  }
  KOKKOS_FORCEINLINE_FUNCTION int child_octants() const {
    return opened == 0 ? 0 : source_octants | target_octants;
  }

  /// With another rank's part. No two ranks have points at one place.
  void join(const Tally& other) {
    coincident = points() == 0 ? other.coincident : coincident && other.points() == 0;
    sources += lesser(other.sources, INT_MAX - sources);
    targets += lesser(other.targets, INT_MAX - targets);
    source_octants |= other.source_octants;
    target_octants |= other.target_octants;
  }
};

}  // namespace shiftless::detail
