// What other ranks need of this rank's sources.
//
// Down to one coarse level, the ranks add up their moments for each rank whose stretch of the curve
// a box does not touch. One that it does touch is sent the box's children instead, and so on down:
// as moments once a box no longer touches, or as particles if it holds few.
#pragma once

#include "distributed/coarse_moments.hpp"
#include "geometry/tree.hpp"

namespace shiftless::detail {

struct ExportRule {
  /// The most sources with which a box is sent as particles, if it touches the stretch and if not.
  int of_near_box, of_far_box;
  int coarse_level;
  /// Deeper boxes are never sent as moments.
  int last_level;
  /// Or else each rank sends its own part of the coarse boxes to all.
  bool sums_coarse_boxes;
};

template <class Exec>
class Exports {
 public:
  [[nodiscard]] const Tree<Exec>& tree() const { return tree_; }
  /// Both rank by rank: indices among the own sources, and boxes of the tree.
  [[nodiscard]] Span<const int> particles() const { return particles_.span(); }
  [[nodiscard]] Span<const int> boxes() const { return boxes_.span(); }
  [[nodiscard]] Span<const Placeholder> placeholders() const { return placeholders_.span(); }

  std::vector<Index> particle_counts, box_counts;

  /// A tree that is fine only where it touches the stretches of other ranks.
  void build_tree(const Exec& exec, const GivenPoints& sources, const Root& root,
                  const Stretch& own, const ExportRule& rule, Timings& seconds);

  /// Given the boxes of the next level.
  void open(const Exec& exec, Span<const Box> boxes, Span<Division> divisions, const Stretch& own,
            const ExportRule& rule);

  /// Those of `boxes_from` the first coarse level to the last.
  std::vector<CoarseBox> coarse_boxes(const Exec& exec, int coarse_level);

  void clear(const Exec& exec, int ranks) {
    particle_counts.assign(ranks, 0);
    box_counts.assign(ranks, 0);
    particles_.resize(exec, 0);
    boxes_.resize(exec, 0);
    placeholders_.resize(exec, 0);
  }

  /// Ranks must be added in order.
  void add_rank(const Exec& exec, int rank, const Stretch& stretch, const ExportRule& rule);

  /// For a direct sum.
  void add_all_particles(const Exec& exec, int rank, Index sources);

  [[nodiscard]] Range boxes_from(int first_level, int last_level) const {
    if (first_level > tree_.depth()) return {};
    return {tree_.levels()[first_level].boxes.begin, tree_.levels()[last_level].boxes.end};
  }

  enum class Sent : char { no, by_children, as_moments, as_particles };

 private:
  Tree<Exec> tree_;
  /// Of the boxes that are no deeper than the curve.
  Buffer<Exec, CurveBox> places_{"shiftless::exports::places"};
  Buffer<Exec, Sent> sent_{"shiftless::exports::sent"};
  Buffer<Exec, int> particles_{"shiftless::exports::particles"};
  Buffer<Exec, int> boxes_{"shiftless::exports::boxes"};
  Buffer<Exec, Placeholder> placeholders_{"shiftless::exports::placeholders"};
  Buffer<Exec, CoarseBox> coarse_{"shiftless::exports::coarse"};
};

}  // namespace shiftless::detail
