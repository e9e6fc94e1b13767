// Where a cell is empty. A droplet leaves a gap along each axis, a sheet along one, and an
// evaporated atom one between itself and its slab.
#pragma once

#include <vector>

#include "geometry/lattice.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// Of a coordinate in a lattice's basis.
struct Stretch {
  double low, high;

  KOKKOS_FORCEINLINE_FUNCTION double length() const { return high - low; }
};

/// The sources and targets of all ranks lie within these, once they are wrapped.
struct FilledStretches {
  /// In rising order. There are none unless they leave a wide gap.
  std::array<std::vector<Stretch>, 3> along;
  /// By this length the points may have left them since.
  double drift = 0;

  [[nodiscard]] bool are_known() const { return !along[0].empty(); }
};

/// Whether some wrapped points, of three coordinates each, leave a quarter of an axis empty.
bool leave_wide_gap(const Lattice& lattice, const std::vector<double>& points);

/// Collective.
template <class Exec>
FilledStretches find_filled_stretches(const Exec& exec, const Ranks& ranks, const Lattice& lattice,
                                      const ArrayRef& sources, const ArrayRef& targets);

}  // namespace shiftless::detail
