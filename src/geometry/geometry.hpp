// All that the terms of a sum know of the points. It lasts from one move to the next.
#pragma once

#include "geometry/clusters.hpp"
#include "geometry/layout.hpp"
#include "geometry/softened_points.hpp"
#include "geometry/tree_summary.hpp"
#include "support/ranks.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

/// One rank's points.
struct RankPoints {
  GivenSets given;
  /// This rank's own sources come first; the others are images in a cell, or copies from other
  /// ranks.
  Index own_sources = 0;
};

/// Where in a cell the ranks have their own sources and their targets, along its basis.
struct Territories {
  /// With room to drift. None for a rank that is alone.
  std::vector<Bounds> of_ranks;
  /// Of the cell that this rank wraps its points into.
  Place corner{{Lattice::start, Lattice::start, Lattice::start}};
};

template <class Exec>
class Geometry {
 public:
  explicit Geometry(const Exec& exec) : exec_(exec) {}

  /// Before anything that it rests on is changed.
  void forget() {
    is_whole_ = false;
    select_all_targets();
    clusters_.clear();
  }

  void move(const RankPoints& points, const Layout& layout, Timings& seconds) {
    forget();
    ++builds_;
    layout_ = layout;
    own_sources_ = points.own_sources;
    border_ = points.given.border;
    tree_.set_coincidence(lattice().coincidence);
    if (layout.direct) return tree_.keep_unsorted(exec_, points.given);
    tree_.build(exec_, points.given, layout.root, layout.rule, seconds);
  }

  /// After the last of the moves that place one set of points. Collective.
  void finish(const Ranks& ranks, Territories territories, Timings& seconds) {
    territories_ = std::move(territories);
    if (layout_.direct) return;
    if (suits_clusters()) {
      const TimedRegion region(exec_, "shiftless::lists", seconds.lists);
      clusters_.build(exec_, tree_, layout_.range, layout_.side());
    }
    all_trees_ = ranks.joined(TreeSummary::of(tree_));
    if (border_ != nullptr) tree_.interact_at(all_trees_.far_levels);
    is_whole_ = true;
  }

  /// For points that have drifted by no more than the buffer, and are written as
  /// `Tree::move_points` says. Of the layout, the root and the rule are not taken.
  template <class... Write>
  void follow(const Layout& layout, double drift, const Write&... write) {
    layout_.points = layout.points;
    layout_.reach = layout.reach;
    layout_.outer_ranges = layout.outer_ranges;
    tree_.set_coincidence(lattice().coincidence);
    tree_.move_points(write...);
    clusters_.set_drift(drift);
  }

  /// A cell's tree can if it has only near pairs, and boxes that are not crowded. It then matters
  /// little in which box a point is. In open space, a spline's pairs rely on that.
  [[nodiscard]] bool can_follow() const {
    if (!is_whole_ || layout_.direct) return false;
    if (!in_cell()) return layout_.points.softening.greatest == 0;
    return all_trees_.least_side >= layout_.side() &&
           (all_trees_.occupancy <= Cluster::most_in_box || !layout_.has_pairs);
  }

  /// See `Tree::select_targets`.
  void select_targets(Span<const double> rows) { tree_.select_targets(exec_, rows); }
  void select_all_targets() { tree_.select_all_targets(); }

  /// The points keep their order, but all their pairs are summed from now on.
  void give_up_tree() { layout_.direct = true; }

  /// For a spline: those of the tree's sources and perhaps of separate targets, in its order.
  void soften(Span<const double> lengths, Span<const double> of_targets) {
    tree_.soften(softened_.set(exec_, tree_, lengths, of_targets, layout_.points.softening));
  }

  /// With the labels of the tree's sources, in its order.
  void leave_out(LeftOut pairs) {
    const Span<const int> sources = points().source_of_target;
    pairs.of_targets = pairs.labels;
    if (pairs.columns > 0 && !sources.empty())
      pairs.of_targets = gather_columns(exec_, pairs.labels, 1, sources, target_labels_);
    tree_.leave_out(pairs);
  }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const Lattice& lattice() const { return layout_.points.lattice; }
  /// With this rank's own sources in its cell, but for their drift.
  [[nodiscard]] Lattice own_lattice() const { return lattice().starting_at(territories_.corner); }
  [[nodiscard]] const std::vector<Bounds>& territories() const { return territories_.of_ranks; }
  [[nodiscard]] const TreeSummary& all_trees() const { return all_trees_; }
  [[nodiscard]] bool in_cell() const { return layout_.points.in_cell(); }
  [[nodiscard]] const Tree<Exec>& tree() const { return tree_; }
  /// Null if all near pairs go by boxes.
  [[nodiscard]] const Clusters<Exec>* clusters() const {
    return suits_clusters() && !clusters_.empty() ? &clusters_ : nullptr;
  }
  [[nodiscard]] PointSets points() const { return tree_.points(); }
  [[nodiscard]] OwnSources own_sources() const {
    return {tree_.sources().points(), tree_.sources().order(), own_sources_, builds_,
            tree_.occupancy()};
  }
  /// Null unless other ranks have parts of the same tree.
  [[nodiscard]] const FamilyRoutes* routes() const {
    return border_ != nullptr ? &border_->routes() : nullptr;
  }

 private:
  [[nodiscard]] bool suits_clusters() const {
    return in_cell() && layout_.has_pairs && layout_.points.softening.greatest == 0 &&
           !tree_.has_selection();
  }

  Exec exec_;
  Layout layout_;
  /// No failure has cut short the way from a move to its clusters.
  bool is_whole_ = false;
  Index own_sources_ = 0, builds_ = 0;
  const Border* border_ = nullptr;
  Territories territories_;
  Tree<Exec> tree_;
  TreeSummary all_trees_;
  Clusters<Exec> clusters_;
  SoftenedPoints<Exec> softened_;
  Buffer<Exec, double> target_labels_{"shiftless::left_out::of_targets"};
};

}  // namespace shiftless::detail
