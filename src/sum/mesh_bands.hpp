// In vacuum, most nodes of one fine mesh would be empty. A coarse one then takes the smooth part of
// a longer range. The band between the two ranges ends at the longer, and so fits a compact cell.
#pragma once

#include "geometry/compact_cell.hpp"
#include "geometry/layout.hpp"
#include "mesh/mesh_shape.hpp"

namespace shiftless::detail {

/// What one mesh sums, and where.
struct MeshBand {
  Split split;
  /// None for the coarsest, which has the whole cell.
  std::optional<CompactCell> compact;
  MeshShape shape{};

  [[nodiscard]] const Lattice& lattice_in(const Lattice& whole) const {
    return compact ? compact->lattice() : whole;
  }
};

/// The finest first. Throws UnresolvedKernel if a mesh would be too large.
inline std::vector<MeshBand> bands_of(Split split, const std::vector<double>& outer_ranges,
                                      const PointSummary& points, int ranks = 1) {
  std::vector<MeshBand> bands;
  for (const double outer : outer_ranges) {
    // A Gaussian may have outgrown the range, and the range a band.
    if (split.is_whole || outer < 1.5 * split.range) continue;
    bands.push_back(
        {split.up_to(outer), CompactCell(points.lattice, points.filled, outer, split.dimension())});
    split = bands.back().split.outer();
  }
  bands.push_back({split, {}});
  for (MeshBand& band : bands)
    band.shape = MeshShape::required(band.lattice_in(points.lattice), band.split, ranks);
  return bands;
}

struct MoveToCompactCell {
  CloseGaps close_gaps;
  Points from;
  Span<double> to;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    const Place place = close_gaps({{from.axis[0][i], from.axis[1][i], from.axis[2][i]}});
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) to[axis * from.size() + i] = place.along[axis];
  }
};

template <class Exec>
class BandPoints {
 public:
  /// Points both at copies in the band's cell, which last until the next call.
  void move(const Exec& exec, const MeshBand& band, Points& sources, Points& targets) {
    if (!band.compact) return;
    const CloseGaps map = band.compact->map_with(pieces_.update(exec, band.compact->pieces()));
    for (const auto& [points, room] : {std::pair{&sources, &sources_}, {&targets, &targets_}}) {
      const Index count = points->size();
      const Span<double> to = room->resize(exec, 3 * count);
      for_each("shiftless::mesh::close_gaps", exec, 0, count, MoveToCompactCell{map, *points, to});
      *points = {{to.column(0, count), to.column(1, count), to.column(2, count)}};
    }
  }

 private:
  MirroredBuffer<Exec, AxisPiece> pieces_{"shiftless::mesh::compact_cell"};
  Buffer<Exec, double> sources_{"shiftless::mesh::compact_sources"},
      targets_{"shiftless::mesh::compact_targets"};
};

}  // namespace shiftless::detail
