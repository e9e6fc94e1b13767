#pragma once

#include "shiftless/detail/geometry/coincidence.hpp"

namespace shiftless::detail {

/// Excluded pairs that are so close that taking them off a sum would leave no digits. The walks
/// over pairs leave them out. A particle's label is the same on all ranks and for all its images.
struct LeftOut {
  /// All of them are closer than this, and their other images are not.
  double distance = 0;
  /// By columns: each source's label, those of its partners, and zeros. Empty if there are none.
  Span<const double> labels{};
  int columns = 0;
  Span<const double> of_targets{};

  KOKKOS_FORCEINLINE_FUNCTION bool has_partners(int source) const {
    return columns > 0 && label(source, 1) != 0;
  }

  /// `separation` tells a partner's nearest image from its others.
  KOKKOS_FORCEINLINE_FUNCTION bool has(int target, int source,
                                       const double (&separation)[3]) const {
    if (columns == 0 || Coincidence::size_of(separation) > distance) return false;
    for (int column = 1; column < columns; ++column) {
      if (label(source, column) == of_targets[target]) return true;
    }
    return false;
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION double label(int source, int column) const {
    return labels[labels.size() / columns * column + source];
  }
};

}  // namespace shiftless::detail
