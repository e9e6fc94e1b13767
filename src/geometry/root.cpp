#include "geometry/root.hpp"

#include <algorithm>
#include <array>
#include <functional>

namespace shiftless::detail {
namespace {

using Extents = std::array<double, 3>;

/// Few bits in the side keep all the centres exact.
double round_up_to_bits(double x, int bits) {
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent);
  return std::ldexp(std::ceil(std::ldexp(mantissa, bits)), exponent - bits);
}

/// The side of the cubes of which `leaves` cover the extents.
double leaf_side(Extents extents, double leaves) {
  std::sort(extents.begin(), extents.end(), std::greater<>());
  double side = extents[0] / leaves;
  if (side < extents[1]) side = extents[0] * std::sqrt(extents[1] / extents[0] / leaves);
  if (side < extents[2]) {
    side = extents[0] * std::cbrt(extents[1] / extents[0] * (extents[2] / extents[0]) / leaves);
  }
  return side;
}

/// A gap below the points that is a third of some level's side keeps a flat face of theirs off the
/// faces of all smaller boxes, where polynomials are least accurate.
double gap_below(double side, double room) {
  double gap = side / 3;
  while (gap > room) gap /= 2;
  return gap;
}

constexpr double least_room = 1.0 / 256;

Extents extents_of(const Bounds& bounds) {
  Extents extents{};
  for (int axis = 0; axis < 3; ++axis) extents[axis] = bounds.high[axis] - bounds.low[axis];
  return extents;
}

}  // namespace

Root place_root(const Bounds& bounds, const RootWish& wish) {
  const Extents extents = extents_of(bounds);
  const double widest = std::max(*std::max_element(extents.begin(), extents.end()), 1e-280);
  double side = widest * (1 + least_room);
  if (wish.leaves > 1 && extents[0] + extents[1] + extents[2] >= widest) {
    const double leaf = leaf_side(extents, wish.leaves);
    side = leaf * std::exp2(std::ceil(std::log2(side / leaf)));
  }
  Root root;
  root.side = side = round_up_to_bits(side, wish.steady ? 3 : 10);
  for (int axis = 0; axis < 3; ++axis) {
    root.center[axis] =
        DoubleDouble{bounds.low[axis]}.moved(side / 2 - gap_below(side, side - extents[axis]));
  }
  return root;
}

Root place_root_over(const Bounds& bounds, double side, const std::array<bool, 3>& flush) {
  const Extents extents = extents_of(bounds);
  const double widest = *std::max_element(extents.begin(), extents.end());
  Root root;
  root.side = 4 * side;
  while (root.side < widest + side) root.side *= 2;
  for (int axis = 0; axis < 3; ++axis) {
    const double room = flush[axis] ? side / 8192 : extents[axis] < side / 2 ? side : side / 32;
    const double gap = gap_below(side, room);
    root.center[axis] = DoubleDouble{bounds.low[axis]}.moved(root.side / 2 - gap);
  }
  return root;
}

}  // namespace shiftless::detail
