// The boxes of the tree, and how each one meets those around it.
//
// A plane is treated as a slice of space at z = 0, so two and three dimensions share the tree.
#pragma once

#include <cmath>
#include <cstdint>

#include "shiftless/detail/support/span.hpp"
#include "shiftless/detail/support/strict_math.hpp"

namespace shiftless::detail {

/// A coordinate as the sum of two doubles, which stays exact for boxes far smaller than their
/// distance from the origin.
struct DoubleDouble {
  double high = 0, low = 0;

  KOKKOS_FORCEINLINE_FUNCTION double to(double x) const { return opaque(opaque(x - high) - low); }

  KOKKOS_INLINE_FUNCTION DoubleDouble moved(double step) const {
    const DoubleDouble sum = exact_sum(high, step);
    return exact_sum(sum.high, sum.low + low);
  }

  KOKKOS_INLINE_FUNCTION DoubleDouble moved(double count, double step) const {
    // The fused product keeps a compiler from fusing this one with a sum.
    const double product = std::fma(count, step, 0.0);
    return moved(product).moved(std::fma(count, step, -product));
  }

 private:
  KOKKOS_INLINE_FUNCTION static DoubleDouble exact_sum(double a, double b) {
    const double sum = opaque(a + b);
    const double b_part = opaque(sum - a);
    return {sum, opaque(a - opaque(sum - b_part)) + opaque(b - b_part)};
  }
};

struct Points {
  Span<const double> axis[3];
  KOKKOS_FORCEINLINE_FUNCTION Index size() const { return axis[0].size(); }
};

struct Box {
  DoubleDouble center[3];
  Range sources, targets;
  Range children;
  int parent = -1;
  /// The low 30 bits of the box's place along each axis of its level.
  int position[3]{};
  std::uint16_t level = 0;
  /// All its points are at one place.
  bool coincident = false;
  /// Some of its sources are on other ranks, and known here by their moments alone.
  bool remote = false;
};

/// A box of coincident points acts on itself at distance zero, which needs no sum over pairs.
enum class Relation { none, near, far, split, coincident };

/// A source box of the same level as its target box, and how the two meet.
class Partner {
 public:
  static constexpr int max_boxes = 1 << 29;

  Partner() = default;
  KOKKOS_FORCEINLINE_FUNCTION Partner(int box, Relation relation)
      : bits_(static_cast<unsigned>(box) << 3U | static_cast<unsigned>(relation)) {}

  KOKKOS_FORCEINLINE_FUNCTION int box() const { return static_cast<int>(bits_ >> 3U); }
  KOKKOS_FORCEINLINE_FUNCTION Relation relation() const {
    return static_cast<Relation>(bits_ & 7U);
  }

 private:
  unsigned bits_ = 0;
};

/// A box's partners are children of its parent's neighbours: a block of 6 x 6 x 6 slots, in which
/// the box itself is at 2 or 3 along each axis.
struct Slots {
  static constexpr int count = 216;

  KOKKOS_FORCEINLINE_FUNCTION static int at(int x, int y, int z) { return (z * 6 + y) * 6 + x; }

  KOKKOS_FORCEINLINE_FUNCTION static int own(const Box& box, int axis) {
    return 2 + (box.position[axis] & 1);
  }

  KOKKOS_FORCEINLINE_FUNCTION static int of_offset(const Box& box, int x, int y, int z) {
    return at(own(box, 0) + x, own(box, 1) + y, own(box, 2) + z);
  }

  /// Where a slot's box is, in sides from `box`.
  KOKKOS_FORCEINLINE_FUNCTION static int offset(const Box& box, int slot, int axis) {
    return (axis == 0 ? slot : axis == 1 ? slot / 6 : slot / 36) % 6 - own(box, axis);
  }
};

/// Some of the targets of a box that has near partners.
struct NearTask {
  static constexpr int max_targets = 256;
  int box;
  Range targets;
};

}  // namespace shiftless::detail
