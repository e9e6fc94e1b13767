// How far apart the particles of each excluded pair are, and so what is to be done with it. Most
// pairs are summed and taken off again, which is fast. A tight one would leave no digits that way.
#pragma once

#include <cfloat>

#include "geometry/geometry.hpp"
#include "geometry/nearest_image.hpp"
#include "shiftless/detail/pairs/listed_pairs.hpp"

namespace shiftless::detail {

/// The distance along each axis below which a pair is tight.
template <class Exec>
double tight_distance(const Geometry<Exec>& geometry, double tolerance) {
  // A kernel that needs no pairs has no peak to lose digits to.
  if (!geometry.layout().has_pairs) return 0;
  const PointSummary& points = geometry.layout().points;
  const double across = std::cbrt(points.sources);
  // Of a Hessian, a pair at this share of the spacing leaves a round-off well below the tolerance,
  // also if it crosses the cell.
  const double share = std::fmin(std::pow(1e3 * DBL_EPSILON * across / tolerance, 0.25), 0.5);
  double distance = 0;
  if (geometry.layout().direct) {
    const Bounds bounds = points.in_cell() ? points.lattice.bounds_within(0) : points.bounds;
    for (int axis = 0; axis < 3; ++axis)
      distance = std::fmax(distance, share * (bounds.high[axis] - bounds.low[axis]) / across);
    // Where all points are in one place.
    distance = std::fmax(distance, DBL_MIN);
  } else {
    // No tight pair may be in the far field.
    const TreeSummary& trees = geometry.all_trees();
    distance = std::fmin(share * trees.usual_side / 2, 0.9 * trees.least_side);
  }
  for (int axis = 0; axis < points.lattice.periodic_axes; ++axis)
    distance = std::fmin(distance, 0.2 * points.lattice.thickness(axis));
  return distance;
}

struct TightPairs {
  /// Along any axis.
  double longest = 0;
  double most_of_one_particle = 0;

  KOKKOS_INLINE_FUNCTION void join(const TightPairs& other) {
    longest = greater(longest, other.longest);
    most_of_one_particle = greater(most_of_one_particle, other.most_of_one_particle);
  }
};

/// Fills in the pairs and their weights. A tight pair has no rounding, since nothing cancels it.
struct FindDisplacements {
  GivenPoints points;
  NearestImage nearest;
  Coincidence coincidence;
  double tight;
  Span<const int> starts, rows;
  int first_of_higher_ranks;
  Span<const double> scales;
  Span<ListedPair> pairs;
  Span<double> weights;

  KOKKOS_INLINE_FUNCTION void operator()(Index target, TightPairs& all) const {
    const double at[3] = {points(target, 0), points(target, 1), points(target, 2)};
    TightPairs own;
    for (int i = starts[target]; i < starts[target + 1]; ++i) {
      const int source = rows[i];
      const double other[3] = {points(source, 0), points(source, 1), points(source, 2)};
      ListedPair pair{{other[0] - at[0], other[1] - at[1], other[2] - at[2]}, 2};
      if (nearest.may_shorten(pair.displacement)) pair = with_nearest_image(pair, target, source);
      coincidence.apply(at, other, pair.displacement);
      const double size = Coincidence::size_of(pair.displacement);
      weights[i] = size < tight ? scales[i] : scales[i] - 1;
      if (size < tight) {
        own = {greater(own.longest, size), own.most_of_one_particle + 1};
        pair.rounding = 0;
        // Its field might overflow, and then not vanish with its weight.
        if (scales[i] == 0) pair.displacement[0] = size > 0 ? tight : 0;
      }
      pairs[i] = pair;
    }
    all.join(own);
  }

 private:
  KOKKOS_INLINE_FUNCTION ListedPair with_nearest_image(ListedPair pair, Index target,
                                                       int source) const {
    // Where two images are equally near, both particles must choose the same.
    const Index own = starts.size() - 1;
    const bool leads = source < own ? target < source : source >= first_of_higher_ranks;
    auto& e = pair.displacement;
    const double unwrapped = std::fabs(e[0]) + std::fabs(e[1]) + std::fabs(e[2]);
    for (double& x : e) x = leads ? x : -x;
    const bool is_image = nearest.shorten(e);
    for (double& x : e) x = leads ? x : -x;
    // The position of an image is rounded in units of the cell.
    const double distance = std::fabs(e[0]) + std::fabs(e[1]) + std::fabs(e[2]);
    if (is_image && distance > 0) pair.rounding += unwrapped / distance;
    return pair;
  }
};

/// Writes the columns of `LeftOut::labels`, in the caller's order.
struct LabelTightPairs {
  Span<const int> starts, rows;
  Span<const ListedPair> pairs;
  Span<const double> of_rows;
  Span<double> labels;

  KOKKOS_INLINE_FUNCTION void operator()(Index target) const {
    const Index count = starts.size() - 1;
    labels[target] = of_rows[target];
    Index place = target + count;
    for (int i = starts[target]; i < starts[target + 1]; ++i) {
      if (pairs[i].rounding > 0) continue;
      labels[place] = of_rows[rows[i]];
      place += count;
    }
    for (; place < labels.size(); place += count) labels[place] = 0;
  }
};

}  // namespace shiftless::detail
