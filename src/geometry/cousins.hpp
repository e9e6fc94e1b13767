// A box's cousins are the children of its parent's split partners. Those that are not its
// neighbours are its far partners.
#pragma once

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// One number for each cousin that has sources, and zero elsewhere, on a grid of 6 x 6 x 6 with
/// the family in the middle.
class CousinGrid {
 public:
  static constexpr int size = 216;

  /// All threads of a team call this, with room for `size` numbers.
  template <class Exec, class OfBox>
  KOKKOS_FORCEINLINE_FUNCTION static CousinGrid fill(const Team<Exec>& team, double* values,
                                                     Span<const Box> boxes,
                                                     Span<const Partner> partners, int parent,
                                                     const OfBox& of_box) {
    team_for<Exec>(team, Slots::count, [&](int slot) {
      const Partner partner =
          parent < 0 ? Partner{} : partners[Index{parent} * Slots::count + slot];
      const Box& uncle = boxes[partner.box()];
      const int present = partner.relation() == Relation::split ? uncle.source_octants : 0;
      const Offset step = Slots::offset(slot);
      double* corner = values + at({2 * step.x, 2 * step.y, 2 * step.z});
      int cousin = uncle.children.begin;
      SHIFTLESS_UNROLL
      for (int octant = 0; octant < 8; ++octant) {
        corner[steps(Offset::of_octant(octant))] =
            (present >> octant & 1) == 1 ? of_box(cousin) : 0;
        cousin += uncle.child_octants >> octant & 1;
      }
    });
    barrier<Exec>(team);
    return CousinGrid(values);
  }

  /// Of the cousin at an offset from a box of the family.
  KOKKOS_FORCEINLINE_FUNCTION double operator()(const Box& box, Offset offset) const {
    return values_[at(Offset::of_octant(box.octant())) + steps(offset)];
  }

  /// Over the far partners of a box of the family.
  KOKKOS_FORCEINLINE_FUNCTION double far_sum(const Box& box) const {
    const Offset own = Offset::of_octant(box.octant());
    double sums[6]{};
    for (int z = -2; z < 4; ++z) {
      for (int y = -2; y < 4; ++y) {
        const double* row = values_ + at({-2, y, z});
        const bool is_adjacent = Offset{0, y - own.y, z - own.z}.adjacent();
        SHIFTLESS_UNROLL
        for (int i = 0; i < 6; ++i) {
          if (!is_adjacent || square(i - 2 - own.x) > 1) sums[i] += row[i];
        }
      }
    }
    return (sums[0] + sums[1] + sums[2]) + (sums[3] + sums[4] + sums[5]);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION explicit CousinGrid(const double* values) : values_(values) {}

  KOKKOS_FORCEINLINE_FUNCTION static int steps(Offset offset) {
    return (offset.z * 6 + offset.y) * 6 + offset.x;
  }
  /// From the family's lowest octant.
  KOKKOS_FORCEINLINE_FUNCTION static int at(Offset offset) {
    return steps({2, 2, 2}) + steps(offset);
  }

  const double* values_;
};

}  // namespace shiftless::detail
