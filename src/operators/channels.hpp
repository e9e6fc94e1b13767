// The interactions between families: the children of two neighbouring boxes.
//
// The operator between two families has a far lower rank than its pairs of boxes have together.
// Mirrors shrink it again. A family's moments are mixed into classes, on each of which a mirror
// only changes the sign. The operators of a direction and of its mirror images are then the same
// but for signs, and they never mix classes that differ along an axis on which the direction is
// zero.
#pragma once

#include "operators/axis_exchange.hpp"
#include "operators/error_budget.hpp"
#include "shiftless/detail/geometry/box.hpp"

namespace shiftless::detail {

/// -1 if two sets of axes share an odd number.
KOKKOS_FORCEINLINE_FUNCTION constexpr int mirror_sign(int first, int second) {
  return (0x96 >> (first & second) & 1) == 1 ? -1 : 1;
}

/// What some classes of a family send in some directions. From direction m comes the message
///   the sum over a of mirror_sign(a, m) * parts[a].sending * (class a of the neighbour),
/// and class a gains mirror_sign(a, m) * (parts[a].receiving, transposed) * the message.
struct Channel {
  std::vector<int> classes;
  std::vector<Offset> directions;
  std::vector<Factors> parts;
  /// The singular values, falling.
  std::vector<double> sizes;
};

/// Class p of a family is the sum over its children c of mirror_sign(p, c) * (the moments of c,
/// mirrored along the axes of c). The forms come from the classes by the same sum.
std::vector<Channel> factor_channels(const BoxKernel& kernel, const SharedBasis& basis,
                                     const Modes& modes, const ErrorBudget& budget,
                                     const SharedLoop& parallel);

}  // namespace shiftless::detail
