// Decides whether the geometry can follow new points, or has to be built anew, and by which
// placement.
#pragma once

#include "geometry/images.hpp"
#include "geometry/survey.hpp"
#include "solver/placement.hpp"

namespace shiftless::detail {

struct Move {
  TunedLayout layout;
  /// Given if the order, the images, the tree and the lists stay as they are.
  std::optional<double> drift{};
  /// The best guess at how much that will grow with each further set of points.
  double drift_of_step = HUGE_VAL;
  /// In open space: the last tree has not lasted for one step.
  bool is_too_fast = false;
};

template <class Exec>
class Moves {
 public:
  Moves(const Setup<Exec>& setup, const Tuner<Exec>& tuner, Placements<Exec> placements)
      : setup_(setup), tuner_(tuner), placements_(std::move(placements)) {}

  /// Of the last points.
  [[nodiscard]] Placement<Exec>& placement() const { return *placement_; }

  // These two change nothing of the last points.

  /// On this rank. An overhang that is allowed counts as none. Collective.
  Drift measure(const ArrayRef& sources, const ArrayRef& targets, const Lattice& lattice) {
    const Geometry<Exec>& geometry = setup_.geometry;
    if (!geometry.can_follow() || pause_ > 0) return {};
    Drift drift = placement_->measure(sources, targets, lattice, geometry);
    // Each rank knows the operators of its own levels.
    if (!geometry.in_cell() && drift.distance <= tuner_.allowed_overhang()) drift.distance = 0;
    return drift;
  }

  /// Given the drift on all ranks. Collective.
  Move choose(const ArrayRef& sources, const ArrayRef& targets, PointSummary points,
              const Drift& drift, Load load) {
    const Layout& last = setup_.geometry.layout();
    if (!points.in_cell()) return choose_in_open_space(sources, targets, points, drift, load);
    double of_step = drift.distance / (followed_ + 1);
    if (drift.distance <= last.buffer && points.softening.greatest <= last.range) {
      points.lattice.coincidence = drift.wrapped.coincidence_in(points.lattice);
      PointSummary drifted = points;
      drifted.crowding = last.points.crowding;
      drifted.filled = last.points.filled;
      TunedLayout layout = tuner_.layout_after_drift(drifted, load);
      if (!layout.direct && layout.range == last.range && layout.has_pairs == last.has_pairs &&
          may_be_flat(layout)) {
        add_buffer(last.buffer, layout);
        return {layout, drift.distance, of_step};
      }
    }
    look_at(sources, targets, points);
    const auto lasts = [&] { return std::isfinite(of_step) && best_buffer(last, of_step) > 0; };
    // A code that sorts its points, or hands them to other ranks, goes on at the same pace.
    if (!lasts() && followed_ > 0) of_step = drift_of_step_;
    if (lasts()) {
      TunedLayout layout = tuner_.layout_for(points, load, true);
      if (!layout.direct && may_be_flat(layout)) {
        add_buffer(best_buffer(layout, of_step), layout);
        return {layout};
      }
    }
    return {tuner_.layout_for(points, load)};
  }

  /// It may settle on another layout. Collective.
  void make(Move& move, const PointsToPlace& given) {
    pace_measuring(move);
    followed_ = move.drift ? followed_ + 1 : 0;
    drift_of_step_ = move.drift_of_step;
    if (move.drift) return placement_->follow(move.layout, *move.drift, setup_.geometry);
    setup_.geometry.forget();
    for (const auto& placement : placements_) {
      placement_ = placement.get();
      if (placement_->takes(given.sources, move.layout)) break;
    }
    if (move.layout.buffer > 0 && !placement_->follows_in_cell())
      move.layout = tuner_.layout_for(move.layout.points, move.layout.load);
    placement_->place(given, move.layout, setup_.geometry, setup_.report);
  }

 private:
  Move choose_in_open_space(const ArrayRef& sources, const ArrayRef& targets, PointSummary points,
                            const Drift& overhang, Load load) {
    const bool is_within = points.softening.greatest == 0 && overhang.distance == 0;
    if (is_within) {
      points.crowding = setup_.geometry.layout().points.crowding;
      if (const auto layout = tuner_.kept_layout(points, load)) return {*layout, overhang.distance};
    }
    look_at(sources, targets, points);
    Move move{tuner_.layout_for(points, load)};
    move.is_too_fast = !is_within && std::isfinite(overhang.distance) && followed_ == 0;
    return move;
  }

  void pace_measuring(const Move& move) {
    // A failure may have stopped each rank somewhere else.
    if (std::exchange(failures_, setup_.ranks.failures()) != setup_.ranks.failures())
      pause_ = patience_ = 0;
    if (move.is_too_fast) {
      pause_ = std::exchange(patience_, lesser(2 * patience_ + 1, 31));
      return;
    }
    pause_ = move.layout.points.in_cell() ? 0 : greater(pause_ - 1, 0);
    if (move.drift) patience_ = 0;
  }

  /// Whether a tree for these points, or for the geometry's, would end at the range.
  [[nodiscard]] bool may_be_flat(const TunedLayout& layout) const {
    const Geometry<Exec>& geometry = setup_.geometry;
    const double occupancy = greater(
        geometry.all_trees().occupancy * std::pow(layout.range / geometry.layout().side(), 3),
        layout.points.crowding.within(layout.range / 2));
    return layout.rule.least_side >= layout.range || occupancy <= layout.cost.leaf_size();
  }

  void look_at(const ArrayRef& sources, const ArrayRef& targets, PointSummary& points) {
    if (points.in_cell()) {
      MovedPoints moved = find_moved(setup_.exec, points.lattice, sources);
      moved.join(find_moved(setup_.exec, points.lattice, targets));
      points.lattice.coincidence = setup_.ranks.joined(moved).coincidence_in(points.lattice);
    }
    if (setup_.method != Method::direct &&
        needs_survey(points, setup_.kernel.traits(), setup_.options))
      survey_(sources, targets, points);
    if (points.in_cell() &&
        !may_close_gaps(points, setup_.kernel.traits(), setup_.options.tolerance))
      points.filled = {};
  }

  Setup<Exec> setup_;
  const Tuner<Exec>& tuner_;
  Placements<Exec> placements_;
  Placement<Exec>* placement_ = placements_.back().get();
  Survey<Exec> survey_{setup_.exec, setup_.ranks};
  /// How many sets of points the geometry has followed since it was built.
  int followed_ = 0;
  /// Points that are too fast are not measured for so many moves, and next time for more.
  int pause_ = 0, patience_ = 0;
  int failures_ = 0;
  double drift_of_step_ = HUGE_VAL;
};

}  // namespace shiftless::detail
