// A leaf far from any target may hold a whole clump. A GPU first sums over pieces of the sorted
// sources, so that no thread or team has to go through all of such a leaf.
#pragma once

#include <climits>

#include "geometry/tree.hpp"

namespace shiftless::detail {

/// Piece i starts at source i * size. It has a slot for the leaf of its first source, and one for
/// another leaf that its last is in. No crowded leaf fits between those.
struct Pieces {
  static constexpr int size = 64;

  /// None, unless it pays.
  template <class Exec>
  static Index slots_for(const Tree<Exec>& tree) {
    const bool pays = Shape<Exec>::gpu && tree.extremes().leaf > 8 * size;
    return pays ? 2 * divide_up<Index>(tree.sources().order().size(), size) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION static bool is_crowded(Range sources) {
    return sources.size() > size;
  }

  KOKKOS_FORCEINLINE_FUNCTION static Range sources_of(Index slot) {
    const auto first = static_cast<int>(slot / 2 * size);
    return {first, first + lesser(int{size}, INT_MAX - first)};
  }

  /// Or -1.
  KOKKOS_FORCEINLINE_FUNCTION static int leaf_of(Index slot, Span<const Box> boxes) {
    const Range piece = sources_of(slot);
    const int source = slot % 2 == 0 ? piece.begin : lesser(piece.end, boxes[0].sources.end) - 1;
    int box = 0;
    while (!boxes[box].is_leaf()) {
      box = first_where(boxes[box].children.begin, boxes[box].children.end - 1,
                        [&](int child) { return boxes[child].sources.end > source; });
    }
    return slot % 2 == 0 || boxes[box].sources.begin > piece.begin ? box : -1;
  }

  /// Of a crowded leaf that starts with these sources.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION static void for_each_slot(Range sources, const Visit& visit) {
    const int first = sources.begin / size;
    visit(2 * first + int{sources.begin % size != 0});
    for (int piece = first + 1; piece <= (sources.end - 1) / size; ++piece) visit(2 * piece);
  }
};

}  // namespace shiftless::detail
