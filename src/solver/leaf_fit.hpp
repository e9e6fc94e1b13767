// Builds the tree again when an evaluation wants leaves of another size. That costs far less than
// the sum would lose.
#pragma once

#include "solver/moves.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class LeafFit {
 public:
  LeafFit(const Setup<Exec>& setup, Tuner<Exec>& tuner, Moves<Exec>& moves)
      : setup_(setup), tuner_(tuner), moves_(moves) {}

  /// That of the first evaluation at the last points.
  [[nodiscard]] Load expected_load() const { return expected_; }

  /// New points have a tree for the expected load.
  void start() {
    suited_to_ = expected_;
    is_first_sum_ = true;
    sources_ = targets_ = {};
  }

  /// Whether it has built another tree.
  bool suit(const Arguments& arguments) {
    Geometry<Exec>& geometry = setup_.geometry;
    const PointSummary points = geometry.layout().points;
    const Load load = load_of(arguments, setup_.kernel.traits(), points.in_cell());
    if (setup_.ranks.size() > 1 || !needs_other_tree(load, points)) return false;
    Timings& seconds = setup_.report.seconds;
    Timings outside = seconds;
    Move move{tuner_.layout_for(points, load)};
    {
      const TimedRegion region(setup_.exec, "shiftless::permute", outside.permute);
      if (!sources_.present) keep_points(geometry);
      // If memory runs out now, the next evaluation starts again from the kept points.
      suited_to_.reset();
      moves_.make(move, {sources_, targets_});
    }
    seconds = outside;
    tuner_.start(move.layout);
    suited_to_ = load;
    return true;
  }

 private:
  bool needs_other_tree(Load load, const PointSummary& points) {
    if (std::exchange(is_first_sum_, false)) {
      expected_ = load;
    } else if (suited_to_ && suited_to_ != Load::usual) {
      // Going back would make calls that alternate pay each time.
      return false;
    }
    return suited_to_ != load && !has_expert_tree(setup_.options) &&
           !tuner_.layout_for(points, Load::usual).direct;
  }

  void keep_points(const Geometry<Exec>& geometry) {
    if (geometry.layout().points.has_targets)
      targets_ = geometry.tree().targets().copy_in_given_order(setup_.exec, kept_targets_);
    sources_ = geometry.tree().sources().copy_in_given_order(setup_.exec, kept_sources_);
    // A cell's images come last, and are made anew.
    sources_.rows = geometry.own_sources().count;
  }

  Setup<Exec> setup_;
  Tuner<Exec>& tuner_;
  Moves<Exec>& moves_;
  Load expected_ = Load::usual;
  std::optional<Load> suited_to_;
  bool is_first_sum_ = true;
  ArrayRef sources_, targets_;
  Buffer<Exec, double> kept_sources_{"shiftless::kept_sources"};
  Buffer<Exec, double> kept_targets_{"shiftless::kept_targets"};
};

}  // namespace shiftless::detail
