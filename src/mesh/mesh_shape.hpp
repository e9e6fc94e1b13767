// The mesh that carries a split kernel's waves, along the axes of a lattice.
#pragma once

#include <cfloat>
#include <functional>
#include <optional>

#include "geometry/lattice.hpp"
#include "mesh/split.hpp"

namespace shiftless::detail {

struct MeshAccuracy {
  /// Of the split.
  double bandwidth = 0;
  /// By how much the gradient may be rounded. Zero asks for double.
  double rounding = 0;
};

/// An open axis is given a period too. The kernel is cut off along it, beyond the farthest pair and
/// short of the nearest false image.
struct MeshShape {
  /// A line of the mesh has to fit a team's scratch memory.
  static constexpr int longest_axis = 16384;

  struct Axis {
    int of_lattice = 0;
    bool is_open = false;
    /// In units of the range.
    double period = 1;
    /// The greatest wave's number. Where it is zero, one node is enough.
    int waves = 0, nodes = 1;
  };

  /// The longest first, since packs run along it.
  std::array<Axis, 3> axes{{{0}, {1}, {2}}};
  /// In units of the range.
  double cutoff = 0;
  /// Nodes in all, with those where the mesh overlaps itself.
  double size = 1;

  /// Nothing if an axis would be too long.
  static std::optional<MeshShape> of(const Lattice& lattice, const Split& split);
  /// Throws UnresolvedKernel if there is none, or it would be too large for so many ranks.
  static MeshShape required(const Lattice& lattice, const Split& split, int ranks = 1);

  /// Whether float's rounding stays below what is allowed. It acts on the whole smooth
  /// potential, which against the gradient grows with the mesh. And it grows with the `occupancy`,
  /// the most sources within a range: the factor covers the 5e-4 that a million equal charges in
  /// one place left.
  [[nodiscard]] bool fits_float(const MeshAccuracy& accuracy, double occupancy = 0) const {
    return FLT_EPSILON * (20 + 0.1 * (axes[0].nodes + occupancy)) < accuracy.rounding;
  }
};

struct CostedRange {
  /// Zero if the mesh alone sums the kernel.
  double range = 0;
  /// In pairs of 1 / r in float; infinite if no range will do.
  double cost = HUGE_VAL;

  [[nodiscard]] bool exists() const { return cost < HUGE_VAL; }
};

/// Ranks have a whole mesh each, or a part.
struct MeshSharing {
  int copies = 1, parts = 1;
};

/// In pairs of 1 / r in float; infinite if it would be too large.
double cost_of_mesh(const Lattice& lattice, const Split& split, const MeshAccuracy& accuracy,
                    MeshSharing sharing);

/// The range at which the mesh and the pairs cost least together. It has few bits, so that it stays
/// while a cell changes, and with it all that depends on it.
CostedRange cheapest_range(const Lattice& lattice, const KernelTraits& kernel,
                           const MeshAccuracy& accuracy, double copied_points, MeshSharing sharing,
                           const std::function<double(double range)>& cost_of_pairs);

[[noreturn]] void refuse_as_too_wide(const Lattice& lattice);

}  // namespace shiftless::detail
