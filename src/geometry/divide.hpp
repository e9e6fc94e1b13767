// How boxes get children.
#pragma once

#include "geometry/tree.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

/// One set of points while the tree is built.
struct KeyedPoints {
  GivenPoints given;
  Span<const int> order;
  Span<const std::uint32_t> keys;

  /// Finds where each octant starts, and returns a bit for each that holds points. A `few` are
  /// faster counted, a byte for each octant, than searched.
  KOKKOS_INLINE_FUNCTION int cut(Range range, int level, int few, int (&cuts)[9]) const {
    const unsigned shift = 3 * (levels_per_key - 1 - level % levels_per_key);
    int occupied = 0;
    cuts[0] = range.begin;
    cuts[8] = range.end;
    const auto octant_of = [&](int i) { return static_cast<int>(keys[i] >> shift & 7U); };
    if (range.size() < few) {
      std::uint64_t counts = 0;
      for (int i = range.begin; i < range.end; ++i) counts += std::uint64_t{1} << 8 * octant_of(i);
      SHIFTLESS_UNROLL
      for (int octant = 0; octant < 7; ++octant)
        cuts[octant + 1] = cuts[octant] + static_cast<int>(counts >> 8 * octant & 255U);
    } else {
      SHIFTLESS_UNROLL
      for (int step = 4; step > 0; step /= 2) {
        SHIFTLESS_UNROLL
        for (int octant = step; octant < 8; octant += 2 * step)
          cuts[octant] = first_where(cuts[octant - step], cuts[octant + step],
                                     [&](int i) { return octant_of(i) >= octant; });
      }
    }
    SHIFTLESS_UNROLL
    for (int octant = 0; octant < 8; ++octant)
      occupied |= int{cuts[octant + 1] > cuts[octant]} << octant;
    return occupied;
  }

  KOKKOS_INLINE_FUNCTION bool all_at(Range range, const Place& place) const {
    if (range.size() > 0 && keys[range.begin] != keys[range.end - 1]) return false;
    return given.are_all_at(place, order, range);
  }
};

template <class Exec>
void divide(const Exec& exec, Span<Box> boxes, int level, const KeyedPoints& sources,
            const KeyedPoints& targets, Span<Division> divisions, Span<Tally> tallies);

template <class Exec>
struct GrowingTree {
  Buffer<Exec, Box>& boxes;
  Buffer<Exec, int>& family_parents;
};

/// Appends the children of the opened boxes of the last level, and returns their range. `step`
/// leads from a parent's centre to a child's.
template <class Exec>
Range add_children(const Exec& exec, const GrowingTree<Exec>& tree, Range parents,
                   Span<const Division> divisions, Span<const Tally> tallies,
                   const LevelCounts& counts, double step);

}  // namespace shiftless::detail
