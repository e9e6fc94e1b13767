// The first look at new points: it refuses bad ones, and counts and bounds those of all ranks.
#pragma once

#include "geometry/images.hpp"
#include "geometry/layout.hpp"
#include "solver/checks.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

template <class Exec>
class PointCensus {
 public:
  void start(const Exec& exec, const ArrayRef& sources, const ArrayRef& targets, const Cell& cell,
             const KernelTraits& kernel) {
    cell_ = cell;
    lattice_ = Lattice(cell);
    points_ = {sources, targets};
    const Span<OfSet> found = found_.expect(exec, targets.present ? 2 : 1);
    for (int set = 0; set < found.size(); ++set) {
      check_point_extents(names[set], points_[set], kernel.dimension);
      start_bounds(exec, points_[set], kernel.dimension, found[set].checked);
      if (is_partly_open())
        start_bounds_in_basis(exec, lattice_, points_[set], found[set].in_basis);
    }
  }

  /// Its open axes are not filled yet.
  [[nodiscard]] const Lattice& lattice() const { return lattice_; }

  /// Collective.
  [[nodiscard]] PointSummary summary_over(const Ranks& ranks, SofteningRange softening) const {
    const auto& [sources, targets] = points_;
    Counts own;
    own.sources = static_cast<double>(sources.rows);
    own.targets = static_cast<double>(targets.present ? targets.rows : sources.rows);
    const Span<const OfSet> found = found_.get();
    for (int set = 0; set < found.size(); ++set) {
      own.bounds.join(found[set].checked.of(names[set], points_[set]));
      if (is_partly_open()) own.in_basis.join(found[set].in_basis);
    }
    const auto [a, b, c] = std::array{cell_.vector(0), cell_.vector(1), cell_.vector(2)};
    ranks.require_same_later(
        "the cell, and whether there are targets",
        {a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2], targets.present ? 1.0 : 0.0});
    const Counts all = ranks.joined(own);
    PointSummary summary{all.sources, all.targets, all.bounds,
                         lattice_,    softening,   targets.present};
    summary.lattice.fill_open_axes(all.in_basis);
    return summary;
  }

 private:
  static constexpr const char* names[2]{"sources", "targets"};

  struct OfSet {
    CheckedBounds checked;
    Bounds in_basis;
  };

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

  [[nodiscard]] bool is_partly_open() const { return lattice_.periodic_axes % 3 != 0; }

  Cell cell_;
  Lattice lattice_;
  std::array<ArrayRef, 2> points_;
  Later<Exec, OfSet> found_{"shiftless::bounds"};
};

}  // namespace shiftless::detail
