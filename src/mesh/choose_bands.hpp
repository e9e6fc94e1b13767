// Whether coarser meshes should leave a `CompactCell` to a finer one, and at which ranges.
#pragma once

#include "geometry/filled_stretches.hpp"
#include "mesh/mesh_shape.hpp"

namespace shiftless::detail {

struct CostedRanges : CostedRange {
  /// See `Layout`.
  std::vector<double> outer_ranges{};
};

struct BandSearch {
  const Lattice& lattice;
  const FilledStretches& filled;
  const KernelTraits& kernel;
  MeshAccuracy accuracy;
  MeshSharing sharing;
  /// The sources and the targets together.
  double points;
  std::function<double(double range)> cost_of_pairs;
};

/// The given range of one mesh, unless bands cost less.
CostedRanges cheapest_bands(const BandSearch& search, const CostedRange& one_mesh);

}  // namespace shiftless::detail
