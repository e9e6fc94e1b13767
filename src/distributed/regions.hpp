// The regions of a cell that the caller's ranks hold, and whether the points can stay there.
#pragma once

#include "geometry/lattice.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// The corner of a cell whose faces pass through the widest gaps between the points. A region that
/// lies across a face of the usual cell is then in one piece.
template <class Exec>
Place corner_around(const Exec& exec, const Lattice& lattice, const ArrayRef& points);

struct Region {
  /// Along the basis.
  Bounds bounds;
  double points = 0;
};

/// Whether the regions hold about equally many points, overlap little, and need few ghosts within
/// the distance. Collective.
bool are_compact(const Ranks& ranks, const std::vector<Region>& regions, const Lattice& lattice,
                 double distance);

}  // namespace shiftless::detail
