// What the two kernels between points and leaves share.
#pragma once

#include "operators/far_operators.hpp"
#include "shiftless/detail/passes/pair_job.hpp"
#include "shiftless/detail/support/read_pack.hpp"
#include "tree/tree.hpp"

namespace shiftless::detail {

struct Leaves {
  ModeTables modes;
  Bands bands;
  Span<const Box> boxes;
  /// All boxes from the first frames on.
  Range range;
  Kokkos::Array<double, 3> root_side;
  Span<double> in_frames;
};

template <class Exec>
Leaves leaves_of(const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                 Span<double> in_frames) {
  const Root& root = tree.root();
  return {operators.modes(),
          operators.bands,
          tree.boxes(),
          {tree.boxes_of(operators.bands.top).begin, tree.boxes_of(tree.depth()).end},
          {{root.side[0], root.side[1], root.side[2]}},
          in_frames};
}

/// Calls use(order) with the order as a type if it is low, else with zero. On a CPU the loops of a
/// low order are too short to predict, and faster when unrolled.
template <class Exec, class Use>
void with_fixed_order(const ModeTables& modes, const Use& use) {
  if constexpr (!Shape<Exec>::gpu) {
    if (modes.dimension == 3 && modes.order == 5) return use(std::integral_constant<int, 5>{});
    if (modes.dimension == 3 && modes.order == 6) return use(std::integral_constant<int, 6>{});
    if (modes.dimension == 3 && modes.order == 7) return use(std::integral_constant<int, 7>{});
  }
  use(std::integral_constant<int, 0>{});
}

/// Calls body(i) for 0 <= i < count; unrolled if the count is known once this is inlined.
template <bool unrolled, class Body>
KOKKOS_FORCEINLINE_FUNCTION void repeat(int count, const Body& body) {
  if constexpr (unrolled) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < 8; ++i) {
      if (i < count) body(i);
    }
  } else {
    for (int i = 0; i < count; ++i) body(i);
  }
}

}  // namespace shiftless::detail
