// The adaptive tree and its interaction lists, built together from the root down.
//
// Only boxes of one level ever meet. A box is opened if its pairs cost more than a family would, so
// a sparse box beside a dense one is refined with it. Two neighbours are split if both are opened.
#pragma once

#include <vector>

#include "geometry/point_order.hpp"
#include "shiftless/detail/geometry/point_sets.hpp"
#include "shiftless/report.hpp"

namespace shiftless::detail {

struct SplitRule {
  /// Two neighbours with more pairs of points are opened.
  double most_pairs = 0;
  /// If positive: split everything down to this level, and let all separated boxes interact.
  int uniform_depth = 0;
  /// If positive, it takes the place of `most_pairs` between boxes that are each other's targets: a
  /// box with more pairs in its whole list is opened.
  double most_in_list = 0;
  /// The kernel is zero beyond this. Boxes that are no smaller have no far partners, and larger
  /// ones are always opened.
  double range = HUGE_VAL;
  /// Smaller boxes would have all their far partners within the softening, part points that are in
  /// one place, or not repay their operators.
  double least_side = 0;
  /// The tree ends above the first level between these sides that would need operators.
  struct {
    double below = 0, above = 0;
  } without_far_pairs{};
  /// A box with fewer points opens none of its neighbours.
  int least_points = 0;
  /// Points that are in one place may then part.
  bool points_will_drift = false;
};

/// What the busiest threads of a GPU would have to do on a level. It steers speed alone.
struct Extremes {
  /// The points of a leaf, and those of a near list.
  Index sources = 0, targets = 0, near_sources = 0;

  KOKKOS_INLINE_FUNCTION void join(const Extremes& other) {
    *this = {greater(sources, other.sources), greater(targets, other.targets),
             greater(near_sources, other.near_sources)};
  }
};

struct Level {
  Range boxes;
  Range near_tasks;
  Index far_pairs = 0;
  Index near_pairs = 0;
  Index coincident_boxes = 0;
  /// The families that its boxes belong to.
  Range families{};
  /// How many of its boxes are opened and have targets.
  Index parents_of_targets = 0;
  Extremes extremes{};
  /// Of all near tasks together, at most.
  Index listed_sources = 0;
  /// Whether it has far pairs, on this rank or on one that shares the tree.
  bool interacts = far_pairs > 0;
};

/// A box's points by octant, which exists while its level is built.
struct Division {
  int source_cuts[9], target_cuts[9];
};

/// All that the host waits for on one level.
struct LevelCounts {
  Index far_pairs = 0, near_pairs = 0, coincident_boxes = 0, near_tasks = 0, listed_sources = 0;
  /// Of the next level.
  Index children = 0, families = 0, families_with_targets = 0;
  /// See `Tree::occupancy`.
  Index occupancy = 0;
  Extremes extremes;

  KOKKOS_INLINE_FUNCTION void join(const LevelCounts& other) {
    far_pairs += other.far_pairs;
    near_pairs += other.near_pairs;
    coincident_boxes += other.coincident_boxes;
    near_tasks += other.near_tasks;
    listed_sources += other.listed_sources;
    children += other.children;
    families += other.families;
    families_with_targets += other.families_with_targets;
    occupancy = greater(occupancy, other.occupancy);
    extremes.join(other.extremes);
  }
};

struct GivenSets {
  /// Absent targets are the sources.
  GivenPoints sources, targets{};
  /// Target i is source i, though there may be more sources.
  bool matched = false;
  /// If other ranks have further points of the same tree.
  Border* border = nullptr;
};

/// The sources that count, which are wrapped: those whose index in `order` is below `count`. The
/// others are images, or copies from other ranks.
struct OwnSources {
  Points points;
  Span<const int> order;
  Index count = 0;
  /// Tells one order of a geometry from the next. Zero is unknown.
  Index build = 0;
  /// See `Tree::occupancy`. It steers speed alone.
  Index occupancy = 0;
};

template <class Exec>
class Tree {
 public:
  /// Takes the points as they come, with no boxes.
  void keep_unsorted(const Exec& exec, const GivenSets& points);

  void build(const Exec& exec, const GivenSets& points, const Root& root, const SplitRule& rule,
             Timings& seconds);

  /// A bit for each of the first levels that has far pairs on any rank that shares the tree.
  void interact_at(std::uint64_t levels) {
    for (int level = 0; level <= lesser(depth(), 63); ++level)
      levels_[level].interacts = (levels >> level & 1U) != 0;
  }

  [[nodiscard]] PointSets points() const {
    return {sources().points(),
            targets().points(),
            targets_are_sources_ || matched_,
            matched_ ? source_of_target_.span() : Span<int>{},
            softening_,
            coincidence_,
            left_out_};
  }

  /// Calls write(the points' given rows, their coordinates by columns) for the sources, and for any
  /// other targets. Boxes and lists stay.
  template <class WriteSources, class WriteTargets>
  void move_points(const WriteSources& write_sources, const WriteTargets& write_targets) {
    select_all_targets();
    write_sources(sources_.order(), sources_.coordinates());
    if (!targets_are_sources_) write_targets(targets_.order(), targets_.coordinates());
    left_out_ = {};
  }

  /// From all targets, which must be sources, to those whose row is not negative. That lasts until
  /// the points move.
  void select_targets(const Exec& exec, Span<const double> rows);
  void select_all_targets() {
    if (has_selection_) swap_targets();
  }
  [[nodiscard]] bool has_selection() const { return has_selection_; }

  // Their arrays must last as long as the points.
  void soften(const Softening& softening) { softening_ = softening; }
  void leave_out(const LeftOut& left_out) { left_out_ = left_out; }
  void set_coincidence(const Coincidence& coincidence) { coincidence_ = coincidence; }

  [[nodiscard]] Range boxes_of(int level) const { return levels_[level].boxes; }
  [[nodiscard]] const Root& root() const { return root_; }
  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()) - 1; }
  /// The most sources in a box that is a leaf, or no wider than the rule's range.
  [[nodiscard]] Index occupancy() const { return occupancy_; }
  [[nodiscard]] Extremes extremes() const {
    Extremes all;
    for (const Level& level : levels_) all.join(level.extremes);
    return all;
  }
  [[nodiscard]] Span<const Box> boxes() const { return boxes_.span(); }
  /// For each family, the box whose children it is, or -1.
  [[nodiscard]] Span<const int> family_parents() const { return family_parents_.span(); }
  /// Slots::count for each box.
  [[nodiscard]] Span<const Partner> partners() const { return partners_.span(); }
  [[nodiscard]] Span<const NearTask> near_tasks_of(int level) const {
    const Range tasks = levels_[level].near_tasks;
    return near_tasks_.span().part(tasks.begin, tasks.size());
  }

  [[nodiscard]] const PointOrder<Exec>& sources() const { return sources_; }
  /// From the first source that is no copy to the last.
  [[nodiscard]] Range without_outer_copies() const { return without_outer_copies_; }
  [[nodiscard]] const PointOrder<Exec>& targets() const {
    return targets_are_sources_ ? sources_ : targets_;
  }

 private:
  void swap_targets() {
    has_selection_ = !has_selection_;
    std::swap(levels_, spare_.levels);
    std::swap(targets_are_sources_, spare_.targets_are_sources);
    std::swap(matched_, spare_.matched);
    std::swap(targets_, spare_.targets);
    std::swap(boxes_, spare_.boxes);
    std::swap(near_tasks_, spare_.near_tasks);
    std::swap(source_of_target_, spare_.source_of_target);
  }

  void start(const Exec& exec, const GivenSets& points);
  void sort_within(const Exec& exec, const GivenSets& points, Span<const Box> boxes, int level);
  void fill_leaves(const Exec& exec, const GivenSets& points);
  void gather(const Exec& exec, const GivenSets& points);
  /// Returns the first level that the rule wants to be without far pairs, but has some.
  int add_levels(const Exec& exec, const GivenSets& points, const SplitRule& rule,
                 Timings& seconds);
  LevelCounts settle_level(const Exec& exec, Range boxes, const SplitRule& rule, Border* border,
                           Timings& seconds);

  Root root_;
  Coincidence coincidence_;
  Softening softening_;
  LeftOut left_out_;
  std::vector<Level> levels_;
  Index occupancy_ = 0;
  Range without_outer_copies_;
  bool targets_are_sources_ = true, matched_ = false;
  PointOrder<Exec> sources_, targets_;
  Buffer<Exec, Box> boxes_{"shiftless::boxes"};
  Buffer<Exec, int> family_parents_{"shiftless::family_parents"};
  Buffer<Exec, Partner> partners_{"shiftless::partners"};
  Buffer<Exec, NearTask> near_tasks_{"shiftless::near_tasks"};
  Buffer<Exec, Division> divisions_{"shiftless::divisions"};
  Buffer<Exec, Tally> tallies_{"shiftless::tallies"};
  Buffer<Exec, int> source_of_target_{"shiftless::source_of_target"};

  bool has_selection_ = false;
  /// All that depends on the targets: of the whole tree during a selection, and else room for one.
  struct {
    std::vector<Level> levels;
    bool targets_are_sources = false, matched = false;
    PointOrder<Exec> targets;
    Buffer<Exec, Box> boxes{"shiftless::select::boxes"};
    Buffer<Exec, NearTask> near_tasks{"shiftless::select::near_tasks"};
    Buffer<Exec, int> source_of_target{"shiftless::select::source_of_target"};
    Buffer<Exec, int> places{"shiftless::select::places"};
  } spare_;
};

}  // namespace shiftless::detail
