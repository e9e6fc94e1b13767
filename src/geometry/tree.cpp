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
                       const SplitRule& rule, Timings& seconds, const Opener& opener) {
  start(exec, points);
  root_ = root;
  const GivenPoints& sources = points.sources;
  // Room for evenly spread points spares a first tree its copies.
  const auto expected = static_cast<Index>(4.5 * static_cast<double>(sources.array.rows) /
                                           std::sqrt(greater(rule.most_pairs, 1e3)));
  boxes_.reserve(exec, opener ? 0 : expected);
  partners_.reserve(exec, opener ? 0 : expected * Slots::count);
  family_parents_.reserve(exec, expected);
  fill(exec, family_parents_.resize(exec, 1), -1);
  const GivenPoints& given_targets = targets_are_sources_ ? sources : points.targets;
  Box top;
  for (int axis = 0; axis < 3; ++axis) top.center[axis] = root.center[axis];
  top.sources.end = static_cast<int>(sources.array.rows);
  top.targets.end = static_cast<int>(given_targets.array.rows);
  fill(exec, boxes_.resize(exec, 1), top);

  Range families{0, 1};
  for (Range range{0, 1}; range.size() > 0;) {
    const int level = static_cast<int>(levels_.size());
    const Span<Box> boxes = boxes_.span().part(range.begin, range.size());
    if (level % levels_per_key == 0) {
      const TimedRegion region(exec, "shiftless::sort", seconds.sort);
      sort_within(exec, points, boxes, level);
    }
    {
      const TimedRegion region(exec, "shiftless::tree", seconds.tree, Wait::no);
      divide(exec, boxes, level, {sources, sources_.order(), sources_.keys()},
             {given_targets, this->targets().order(), this->targets().keys()},
             divisions_.resize(exec, range.size()));
      find_imports(exec, boxes_.span(), range, sources_.order(), rule.imports, divisions_.span());
      if (opener) opener(boxes, divisions_.span());
    }
    const LevelCounts counts = settle_level(exec, range, rule, !opener, seconds);
    const auto [below, above] = rule.without_far_pairs;
    if (counts.far_pairs > 0 && root.length_at(level) < below && root.length_at(level) > above) {
      SplitRule shallower = rule;
      shallower.least_side = root.length_at(level - 1);
      return build(exec, points, root, shallower, seconds, opener);
    }
    occupancy_ = greater(occupancy_, counts.occupancy);
    const int first_task = level > 0 ? levels_.back().near_tasks.end : 0;
    levels_.push_back({range,
                       {first_task, first_task + static_cast<int>(counts.near_tasks)},
                       root.length_at(level) < rule.range ? counts.far_pairs : 0,
                       counts.near_pairs,
                       counts.coincident_boxes,
                       families,
                       counts.families_with_targets});
    const TimedRegion region(exec, "shiftless::tree", seconds.tree, Wait::no);
    families = {families.end, families.end + static_cast<int>(counts.families)};
    range = add_children(exec, {boxes_, family_parents_}, range, divisions_.span(), counts, root,
                         level);
  }
  {
    const TimedRegion region(exec, "shiftless::lists", seconds.lists, Wait::no);
    list_near_tasks<Exec>(exec, boxes_.span(), partners_.span(),
                          near_tasks_.resize(exec, levels_.back().near_tasks.end));
  }
  const TimedRegion region(exec, "shiftless::sort", seconds.sort, Wait::no);
  if (matched_) sources_.lead_with(exec, targets_, boxes_.span(), source_of_target_.span());
  gather(exec, points);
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
                                     bool with_lists, Timings& seconds) {
  const TimedRegion region(exec, "shiftless::lists", seconds.lists, Wait::no);
  const int level = static_cast<int>(levels_.size());
  const LevelLists lists{boxes_.span(),
                         partners_.grow(exec, with_lists ? Index{boxes.end} * Slots::count : 0),
                         boxes, divisions_.span(), may_split(root_, rule, level)};
  SplitRule of_level = rule;
  if (root_.length_at(level + 1) < rule.least_side) of_level.most_pairs = HUGE_VAL;
  if (with_lists)
    FindNeighbours<Exec>{lists, of_level, root_.length_at(level) > rule.range}.launch(exec);
  return reduce<LevelCounts>("shiftless::lists::settle", exec, boxes.begin, boxes.end,
                             SettleLevel{lists, root_.length_at(level) <= rule.range});
}

template <class Exec>
void Tree<Exec>::start(const Exec& exec, const GivenSets& points) {
  const auto& [sources, targets, matched] = points;
  select_all_targets();
  levels_.clear();
  occupancy_ = 0;
  softening_ = {};
  left_out_ = {};
  matched_ = matched && targets.array.present;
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
