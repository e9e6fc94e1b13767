// The first look at new points: it refuses bad ones, and counts and bounds those of all ranks.
#pragma once

#include "geometry/images.hpp"
#include "geometry/layout.hpp"
#include "solver/checks.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

class PointCensus {
 public:
  template <class Exec>
  PointCensus(const Exec& exec, const ArrayRef& sources, const ArrayRef& targets, const Cell& cell,
              const KernelTraits& kernel)
      : cell_(cell), lattice_(cell), has_targets_(targets.present) {
    own_.sources = static_cast<double>(sources.rows);
    own_.targets = static_cast<double>(has_targets_ ? targets.rows : sources.rows);
    own_.bounds = checked_bounds(exec, "sources", sources, kernel.dimension);
    if (has_targets_) own_.bounds.join(checked_bounds(exec, "targets", targets, kernel.dimension));
    if (lattice_.periodic_axes == 0 || lattice_.periodic_axes == 3) return;
    own_.in_basis = bounds_in_basis(exec, lattice_, sources);
    own_.in_basis.join(bounds_in_basis(exec, lattice_, targets));
  }

  /// Its open axes are not filled yet.
  [[nodiscard]] const Lattice& lattice() const { return lattice_; }

  /// Collective.
  [[nodiscard]] PointSummary summary_over(const Ranks& ranks, SofteningRange softening) const {
    const auto [a, b, c] = std::array{cell_.vector(0), cell_.vector(1), cell_.vector(2)};
    ranks.require_same_later(
        "the cell, and whether there are targets",
        {a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2], has_targets_ ? 1.0 : 0.0});
    const Counts all = ranks.joined(own_);
    PointSummary summary{all.sources, all.targets, all.bounds, lattice_, softening, has_targets_};
    summary.lattice.fill_open_axes(all.in_basis);
    return summary;
  }

 private:
  struct Counts {
    double sources = 0, targets = 0;
    Bounds bounds, in_basis;

    void join(const Counts& other) {
      sources += other.sources;
      targets += other.targets;
      bounds.join(other.bounds);
      in_basis.join(other.in_basis);
    }
  };

  Cell cell_;
  Lattice lattice_;
  bool has_targets_;
  Counts own_;
};

}  // namespace shiftless::detail
