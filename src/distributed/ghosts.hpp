// The points of other ranks, and the images of any, that lie within some distance of a rank's
// region of a cell. Once chosen, they stay the same while the points drift.
#pragma once

#include "geometry/lattice.hpp"
#include "support/halo.hpp"

namespace shiftless::detail {

/// Another rank, or this one, as it is seen from some periods away.
struct Neighbour {
  int rank;
  double periods[3];
  /// Where this rank's points are that it needs.
  Bounds wanted;
};

/// Calls visit(periods) for each image of one region that meets another.
template <class Visit>
void for_each_meeting(const Bounds& moved, const Bounds& fixed, int periodic_axes,
                      const Visit& visit) {
  double first[3];
  double last[3];
  for (int axis = 0; axis < 3; ++axis) {
    first[axis] = std::ceil(fixed.low[axis] - moved.high[axis]);
    last[axis] = std::floor(fixed.high[axis] - moved.low[axis]);
    if (axis < periodic_axes) continue;
    if (first[axis] > 0 || last[axis] < 0) return;
    first[axis] = last[axis] = 0;
  }
  for (double c = first[2]; c <= last[2]; ++c) {
    for (double b = first[1]; b <= last[1]; ++b) {
      for (double a = first[0]; a <= last[0]; ++a) visit({a, b, c});
    }
  }
}

template <class Exec>
class Ghosts {
 public:
  Ghosts(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// The regions of all ranks are along the basis. Collective.
  void choose(const Lattice& lattice, const ArrayRef& own, const std::vector<Bounds>& regions,
              double distance);
  [[nodiscard]] Index size() const { return halo_.rows_received(); }

  // See `Halo::fetch`. Points are moved to the images that others need.
  void fetch_points(const Lattice& lattice, const ArrayRef& own, Span<const int> order,
                    Span<double> to);
  void fetch_columns(const ArrayRef& own, Span<const int> order, Span<double> to) {
    halo_.fetch(own, order, to);
  }

  /// Public because CUDA wants that of whatever holds a lambda.
  std::vector<Index> list_sent(const Lattice& lattice, const ArrayRef& own);

 private:
  Exec exec_;
  const Ranks& ranks_;
  Halo<Exec> halo_{exec_, ranks_};
  Buffer<Exec, Neighbour> neighbours_{"shiftless::ghosts::neighbours"};
  /// For each row that is sent.
  Buffer<Exec, int> rows_{"shiftless::ghosts::rows"},
      neighbour_of_{"shiftless::ghosts::neighbour_of"};
  Buffer<Exec, Index> ends_{"shiftless::ghosts::ends"};
  Buffer<Exec, Place> in_basis_{"shiftless::ghosts::in_basis"};
};

}  // namespace shiftless::detail
