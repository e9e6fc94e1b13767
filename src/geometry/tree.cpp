#include "geometry/tree.hpp"

#include "geometry/divide.hpp"
#include "geometry/lists.hpp"
#include "geometry/select_targets.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {
namespace {

bool may_split(const Root& root, const SplitRule& rule, int level) {
  if (rule.uniform_depth > 0) return level < rule.uniform_depth;
  // A side must stay a normal number.
  return root.length_at(level) > 1e-295;
}

}  // namespace

template <class Exec>
void Tree<Exec>::keep_unsorted(const Exec& exec, const GivenSets& points) {
  start(exec, points);
  root_ = {};
  if (matched_) {
    for_each("shiftless::match", exec, 0, source_of_target_.size(),
             CopyValues<int>{targets_.order(), source_of_target_.span()});
  }
  gather(exec, points);
}

template <class Exec>
void Tree<Exec>::build(const Exec& exec, const GivenSets& points, const Root& root,
                       const SplitRule& rule, Timings& seconds) {
  start(exec, points);
  root_ = root;
  Border* const border = points.border;
  int too_deep = add_levels(exec, points, rule, seconds);
  if (border != nullptr && rule.without_far_pairs.below > 0)
    too_deep = -static_cast<int>(border->ranks().max(-too_deep));
  if (too_deep < INT_MAX) {
    SplitRule shallower = rule;
    shallower.least_side = root.length_at(too_deep - 1);
    return build(exec, points, root, shallower, seconds);
  }
  {
    const TimedRegion region(exec, "shiftless::sort", seconds.sort);
    fill_leaves(exec, points);
  }
  // They count their sources, copies included.
  const TimedRegion region(exec, "shiftless::lists", seconds.lists);
  list_near_tasks<Exec>(exec, boxes_.span(), partners_.span(),
                        near_tasks_.resize(exec, levels_.back().near_tasks.end));
}

template <class Exec>
void Tree<Exec>::fill_leaves(const Exec& exec, const GivenSets& points) {
  Border* const border = points.border;
  if (matched_) sources_.lead_with(exec, targets_, boxes_.span(), source_of_target_.span());
  if (border == nullptr) return gather(exec, points);
  const Copies copies = border->fetch_copies(sources_.order());
  sources_.add_copies(exec, copies, boxes_.span(), source_of_target_.span());
  without_outer_copies_ = copies.around_own;
  gather(exec, {copies.all, points.targets});
}

template <class Exec>
int Tree<Exec>::add_levels(const Exec& exec, const GivenSets& points, const SplitRule& rule,
                           Timings& seconds) {
  const Root& root = root_;
  const GivenPoints& sources = points.sources;
  if (points.border != nullptr) points.border->start_tree();
  // Room for evenly spread points spares a first tree its copies.
  const auto expected = static_cast<Index>(4.5 * static_cast<double>(sources.array.rows) /
                                           std::sqrt(greater(rule.most_pairs, 1e3)));
  boxes_.reserve(exec, expected);
  partners_.reserve(exec, expected * Slots::count);
  family_parents_.reserve(exec, expected);
  fill(exec, family_parents_.resize(exec, 1), -1);
  const GivenPoints& given_targets = targets_are_sources_ ? sources : points.targets;
  Box top;
  for (int axis = 0; axis < 3; ++axis) top.center[axis] = root.center[axis];
  top.sources.end = static_cast<int>(sources.array.rows);
  top.targets.end = static_cast<int>(given_targets.array.rows);
  fill(exec, boxes_.resize(exec, 1), top);

  int too_deep = INT_MAX;
  Range families{0, 1};
  for (Range range{0, 1}; range.size() > 0;) {
    const int level = static_cast<int>(levels_.size());
    const Span<Box> boxes = boxes_.span().part(range.begin, range.size());
    if (level % levels_per_key == 0) {
      const TimedRegion region(exec, "shiftless::sort", seconds.sort);
      sort_within(exec, points, boxes, level);
    }
    {
      const TimedRegion region(exec, "shiftless::tree", seconds.tree);
      divide(exec, boxes, level, {sources, sources_.order(), sources_.keys()},
             {given_targets, this->targets().order(), this->targets().keys()},
             divisions_.resize(exec, range.size()), tallies_.resize(exec, range.size()));
    }
    const LevelCounts counts = settle_level(exec, range, rule, points.border, seconds);
    const auto [below, above] = rule.without_far_pairs;
    if (counts.far_pairs > 0 && root.length_at(level) < below && root.length_at(level) > above) {
      too_deep = lesser(too_deep, level);
      // Other ranks would wait for word of the next level.
      if (points.border == nullptr) break;
    }
    occupancy_ = greater(occupancy_, counts.occupancy);
    const int first_task = level > 0 ? levels_.back().near_tasks.end : 0;
    levels_.push_back({range,
                       {first_task, first_task + static_cast<int>(counts.near_tasks)},
                       root.length_at(level) < rule.range ? counts.far_pairs : 0,
                       counts.near_pairs,
                       counts.coincident_boxes,
                       families,
                       counts.families_with_targets,
                       counts.extremes,
                       counts.listed_sources});
    const TimedRegion region(exec, "shiftless::tree", seconds.tree);
    families = {families.end, families.end + static_cast<int>(counts.families)};
    range = add_children(exec, {boxes_, family_parents_}, range, divisions_.span(), tallies_.span(),
                         counts, root.length_at(level + 2));
  }
  return too_deep;
}

template <class Exec>
void Tree<Exec>::sort_within(const Exec& exec, const GivenSets& points, Span<const Box> boxes,
                             int level) {
  sources_.sort_within(exec, points.sources, boxes, Role::source, root_, level);
  if (matched_) {
    targets_.follow(exec, sources_, source_of_target_.span());
  } else if (!targets_are_sources_) {
    targets_.sort_within(exec, points.targets, boxes, Role::target, root_, level);
  }
}

template <class Exec>
LevelCounts Tree<Exec>::settle_level(const Exec& exec, Range boxes, const SplitRule& rule,
                                     Border* border, Timings& seconds) {
  const TimedRegion region(exec, "shiftless::lists", seconds.lists);
  const int level = static_cast<int>(levels_.size());
  const LevelLists lists{boxes_.span(), partners_.grow(exec, Index{boxes.end} * Slots::count),
                         boxes, tallies_.span(), may_split(root_, rule, level)};
  SplitRule of_level = rule;
  if (root_.length_at(level + 1) < rule.least_side)
    of_level.most_pairs = of_level.most_in_list = HUGE_VAL;
  const FindNeighbours<Exec> find{lists, of_level, root_.length_at(level) > rule.range};
  if (border != nullptr) border->complete(lists.tallies, find.most_pairs_in_leaf());
  find.launch(exec);
  if (border != nullptr) border->agree(lists.tallies);
  return reduce<LevelCounts>("shiftless::lists::settle", exec, boxes.begin, boxes.end,
                             SettleLevel<Exec>{lists, root_.length_at(level) <= rule.range});
}

template <class Exec>
void Tree<Exec>::start(const Exec& exec, const GivenSets& points) {
  const GivenPoints& sources = points.sources;
  const GivenPoints& targets = points.targets;
  select_all_targets();
  levels_.clear();
  occupancy_ = 0;
  without_outer_copies_ = {0, static_cast<int>(sources.array.rows)};
  softening_ = {};
  left_out_ = {};
  matched_ = points.matched && targets.array.present;
  source_of_target_.resize(exec, matched_ ? targets.array.rows : 0);
  boxes_.resize(exec, 0);
  partners_.resize(exec, 0);
  family_parents_.resize(exec, 0);
  near_tasks_.resize(exec, 0);
  targets_are_sources_ = !targets.array.present;
  sources_.start(exec, sources.array.rows);
  if (!targets_are_sources_) targets_.start(exec, targets.array.rows);
}

template <class Exec>
void Tree<Exec>::gather(const Exec& exec, const GivenSets& points) {
  sources_.gather(exec, points.sources);
  if (matched_) {
    targets_.gather(exec, sources_, source_of_target_.span());
  } else if (!targets_are_sources_) {
    targets_.gather(exec, points.targets);
  }
}

SHIFTLESS_COMPILE_CLASS(Tree)

}  // namespace shiftless::detail
