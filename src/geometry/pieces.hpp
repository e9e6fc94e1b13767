// A leaf may hold much of a clump, or all of its image. A GPU first sums over pieces of the sorted
// points, so that no thread or team has to go through all of such a leaf.
#pragma once

#include <climits>

#include "geometry/tree.hpp"

namespace shiftless::detail {

/// Piece i starts at point i * size. It has a slot for the leaf of its first point, and one for
/// another leaf that its last is in. No crowded leaf fits between those.
struct Pieces {
  static constexpr int size = 64;

  /// None, unless one leaf would outlast all the rest of a pass.
  template <class Exec>
  static Index slots_for(const Tree<Exec>& tree, Role role) {
    const Index points = (role == Role::source ? tree.sources() : tree.targets()).order().size();
    const Index longest = role == Role::source ? tree.extremes().sources : tree.extremes().targets;
    const bool pays = Shape<Exec>::gpu && longest > greater<Index>(2 * size, points / 1024);
    return pays ? 2 * divide_up<Index>(points, size) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION static bool is_crowded(Range points) { return points.size() > size; }

  KOKKOS_FORCEINLINE_FUNCTION static Range points_of(Index slot) {
    const auto first = static_cast<int>(slot / 2 * size);
    return {first, first + lesser(int{size}, INT_MAX - first)};
  }

  /// Or -1.
  KOKKOS_FORCEINLINE_FUNCTION static int leaf_of(Index slot, Span<const Box> boxes, Role role) {
    const auto of = [&](int box) {
      return role == Role::source ? boxes[box].sources : boxes[box].targets;
    };
    const Range piece = points_of(slot).within(of(0));
    const int point = slot % 2 == 0 ? piece.begin : piece.end - 1;
    int box = 0;
    while (!boxes[box].is_leaf()) {
      box = first_where(boxes[box].children.begin, boxes[box].children.end - 1,
                        [&](int child) { return of(child).end > point; });
    }
    return slot % 2 == 0 || of(box).begin > piece.begin ? box : -1;
  }

  /// Of a crowded leaf that starts with these points.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION static void for_each_slot(Range points, const Visit& visit) {
    const int first = points.begin / size;
    visit(2 * first + int{points.begin % size != 0});
    for (int piece = first + 1; piece <= (points.end - 1) / size; ++piece) visit(2 * piece);
  }
};

}  // namespace shiftless::detail
