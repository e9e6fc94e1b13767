// Decides whether the geometry can follow new points, or has to be built anew.
#pragma once

#include "geometry/images.hpp"
#include "geometry/survey.hpp"
#include "solver/placement.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {

struct Move {
  TunedLayout layout;
  /// Given if the order, the images, the tree and the lists stay as they are.
  std::optional<double> drift{};
};

/// Its calls are collective.
template <class Exec>
class Moves {
 public:
  Moves(const Setup<Exec>& setup, const Tuner<Exec>& tuner, Placement<Exec>& placement,
        Ranks& ranks)
      : setup_(setup), tuner_(tuner), placement_(placement), survey_(setup.exec, ranks) {}

  /// Changes nothing of the last points.
  Move choose(const ArrayRef& sources, const ArrayRef& targets, PointSummary points, Load load) {
    const Geometry<Exec>& geometry = setup_.geometry;
    const Layout& last = geometry.layout();
    const Drift drift = points.in_cell() && geometry.is_flat()
                            ? placement_.measure(sources, targets, points.lattice, geometry)
                            : Drift{};
    if (drift.distance <= last.buffer) {
      points.lattice.coincidence = drift.wrapped.coincidence_in(points.lattice);
      points.crowding = last.points.crowding;
      TunedLayout layout = tuner_.layout_for(points, load, last.buffer > 0);
      if (!layout.direct && layout.range == last.range && may_be_flat(layout, geometry)) {
        add_buffer(last.buffer, layout);
        return {layout, drift.distance};
      }
    }
    look_at(sources, targets, points);
    const double of_step = drift.distance / (followed_ + 1);
    if (std::isfinite(of_step) && best_buffer(last, of_step) > 0) {
      TunedLayout layout = tuner_.layout_for(points, load, true);
      if (!layout.direct && may_be_flat(layout, geometry)) {
        add_buffer(best_buffer(layout, of_step), layout);
        return {layout};
      }
    }
    return {tuner_.layout_for(points, load)};
  }

  void make(const Move& move, const ArrayRef& sources, const ArrayRef& targets) {
    followed_ = move.drift ? followed_ + 1 : 0;
    if (move.drift) return placement_.follow(move.layout, *move.drift, setup_.geometry);
    placement_.place(sources, targets, move.layout, setup_.geometry, setup_.report);
  }

 private:
  /// Whether a tree for points like the geometry's would end at the range.
  static bool may_be_flat(const TunedLayout& layout, const Geometry<Exec>& geometry) {
    const double occupancy = static_cast<double>(geometry.tree().occupancy()) *
                             std::pow(layout.range / geometry.layout().side(), 3);
    return layout.rule.least_side >= layout.range || occupancy <= layout.cost.leaf_size();
  }

  void look_at(const ArrayRef& sources, const ArrayRef& targets, PointSummary& points) {
    if (points.in_cell()) {
      MovedPoints moved = find_moved(setup_.exec, points.lattice, sources);
      moved.join(find_moved(setup_.exec, points.lattice, targets));
      points.lattice.coincidence =
          joined_over_ranks(setup_.ranks, moved).coincidence_in(points.lattice);
    }
    if (setup_.method != Method::direct &&
        needs_survey(points, setup_.kernel.traits(), setup_.options))
      points.crowding = survey_(sources, targets, points);
  }

  Setup<Exec> setup_;
  const Tuner<Exec>& tuner_;
  Placement<Exec>& placement_;
  Survey<Exec> survey_;
  /// How many sets of points the geometry has followed since it was built.
  int followed_ = 0;
};

}  // namespace shiftless::detail
