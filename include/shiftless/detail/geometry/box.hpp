// The boxes of the tree, and how each one meets those around it.
//
// A plane is treated as a slice of space at z = 0, so two and three dimensions share the tree.
#pragma once

#include <cmath>
#include <cstdint>

#include "shiftless/detail/geometry/offset.hpp"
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

  KOKKOS_INLINE_FUNCTION static DoubleDouble exact_sum(double a, double b) {
    const double sum = opaque(a + b);
    const double b_part = opaque(sum - a);
    return {sum, opaque(a - opaque(sum - b_part)) + opaque(b - b_part)};
  }
};

struct Place {
  double along[3]{};
};

struct Points {
  Span<const double> axis[3];
  KOKKOS_FORCEINLINE_FUNCTION Index size() const { return axis[0].size(); }
};

KOKKOS_FORCEINLINE_FUNCTION int count_octants(int bits) {
  constexpr std::uint64_t of_four_bits = 0x4332322132212110;
  return static_cast<int>((of_four_bits >> (bits % 16 * 4) & 7U) +
                          (of_four_bits >> (bits / 16 * 4) & 7U));
}

/// Which of a family's boxes is in an octant, or -1, given a bit for each octant that has one.
KOKKOS_FORCEINLINE_FUNCTION int box_in_octant(Range boxes, int octants, int octant) {
  if ((octants >> octant & 1) == 0) return -1;
  return boxes.begin + count_octants(octants & ((1 << octant) - 1));
}

struct Box {
  DoubleDouble center[3];
  Range sources, targets;
  /// How many of its sources are copies of other ranks' own. In a leaf they come last.
  int copies = 0;
  Range children;
  int parent = -1;
  /// The number of the family that its children make. The root alone is family zero.
  int family = -1;
  /// The low 30 bits of the box's place along each axis of its level.
  int position[3]{};
  std::uint16_t level = 0;
  /// It has several points, and all are at one place.
  bool coincident = false;
  /// A bit for each octant that has a child, and for each whose child has sources.
  std::uint8_t child_octants = 0, source_octants = 0;

  KOKKOS_FORCEINLINE_FUNCTION bool is_leaf() const { return family < 0; }
  KOKKOS_FORCEINLINE_FUNCTION Range own_sources() const {
    return {sources.begin, sources.end - copies};
  }
  /// Where every target is a source: whether its sources start with its targets, in their order.
  KOKKOS_FORCEINLINE_FUNCTION bool has_targets_first() const {
    return is_leaf() || sources.size() == targets.size();
  }
  KOKKOS_FORCEINLINE_FUNCTION int octant() const {
    return (position[0] & 1) | (position[1] & 1) << 1 | (position[2] & 1) << 2;
  }

  /// The child in an octant, or -1.
  KOKKOS_FORCEINLINE_FUNCTION int child_in(int octant) const {
    return box_in_octant(children, child_octants, octant);
  }
};

/// The boxes of the family that has a parent, or none.
KOKKOS_FORCEINLINE_FUNCTION Range boxes_of_family(Span<const Box> boxes, int parent) {
  return parent < 0 ? Range{0, 1} : boxes[parent].children;
}

/// Two neighbours are summed pair by pair, or split so that their children meet. A box of
/// coincident points acts on itself at distance zero, which needs no sum over pairs.
enum class Relation { none, near, split, coincident };

/// A source box next to its target box, and how the two meet.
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

/// A box's partners are in the 3 x 3 x 3 slots around it.
struct Slots {
  static constexpr int count = 27, own = 13;

  KOKKOS_FORCEINLINE_FUNCTION static int at(Offset offset) {
    return own + (offset.z * 3 + offset.y) * 3 + offset.x;
  }
  KOKKOS_FORCEINLINE_FUNCTION static int opposite(int slot) { return count - 1 - slot; }
  KOKKOS_FORCEINLINE_FUNCTION static Offset offset(int slot) {
    return {slot % 3 - 1, slot / 3 % 3 - 1, slot / 9 - 1};
  }
};

/// No two points of far partners are this many sides apart.
inline constexpr double farthest_partner = 7;
/// In softening lengths. Smaller boxes have all their far partners within half of one.
inline constexpr double innermost_side = 0.5 / farthest_partner;

/// Some of the targets of a box that has near partners.
struct NearTask {
  int box;
  Range targets;
  /// In its list. Only a GPU counts them.
  int sources = 0;
};

}  // namespace shiftless::detail
