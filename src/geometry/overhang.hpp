// In open space, a tree lasts while its points hang out of their leaves by only a little.
#pragma once

#include "geometry/tree.hpp"

namespace shiftless::detail {

struct Overhang {
  /// Along any axis, and in sides of the leaf.
  double greatest = 0;

  KOKKOS_INLINE_FUNCTION void join(const Overhang& other) {
    greatest = greater(greatest, other.greatest);
  }
};

/// New places for one of a tree's sets of points.
struct MovedSet {
  GivenPoints given;
  Span<const int> order;
};

struct MeasureOverhang {
  Span<const Box> boxes;
  Span<const Partner> partners;
  double root_side;
  /// The targets have no order if they are the sources.
  MovedSet sources, targets;

  KOKKOS_INLINE_FUNCTION void operator()(Index index, Overhang& all) const {
    const Box& box = boxes[index];
    const Range own_targets = targets.order.empty() ? Range{} : box.targets;
    // The lists leave out the pairs of points that were in one place.
    if (partners[index * Slots::count + Slots::own].relation() == Relation::coincident) {
      const Place place = sources.given.at(sources.order[box.sources.begin]);
      if (!sources.given.are_all_at(place, sources.order, box.sources) ||
          !targets.given.are_all_at(place, targets.order, own_targets))
        all.join({HUGE_VAL});
    }
    if (!box.is_leaf()) return;
    const double reach =
        greater(reach_of(sources, box.sources, box), reach_of(targets, own_targets, box));
    all.join({reach / std::ldexp(root_side, -int{box.level}) - 0.5});
  }

 private:
  /// From the centre.
  KOKKOS_FORCEINLINE_FUNCTION static double reach_of(const MovedSet& set, Range points,
                                                     const Box& box) {
    double reach = 0;
    for (int i = points.begin; i < points.end; ++i) {
      look_ahead(set.given.array, set.order, {i + 23, i + 24});
      double own = 0;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis)
        own = greater(own, std::fabs(box.center[axis].to(set.given(set.order[i], axis))));
      reach = greater(reach, own);
    }
    return reach;
  }
};

}  // namespace shiftless::detail
