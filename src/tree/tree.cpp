#include "tree/tree.hpp"

#include "support/timed_region.hpp"
#include "tree/divide.hpp"
#include "tree/lists.hpp"

namespace shiftless::detail {
namespace {

bool may_split(const Root& root, const SplitRule& rule, int level) {
  if (rule.uniform_depth > 0) return level < rule.uniform_depth;
  // A period is known to one part in 2^53, and a side must stay a normal number.
  return root.periodic() ? level < 44 : root.length_at(level) > 1e-295;
}

}  // namespace

template <class Exec>
void Tree<Exec>::keep_unsorted(const Exec& exec, const GivenPoints& sources,
                               const GivenPoints& targets) {
  start(exec, sources, targets);
  root_ = {};
  gather(exec, sources, targets);
}

template <class Exec>
void Tree<Exec>::build(const Exec& exec, const GivenPoints& sources, const GivenPoints& targets,
                       const Root& root, const SplitRule& rule, Timings& seconds,
                       const Opener& opener) {
  start(exec, sources, targets);
  root_ = root;
  const GivenPoints& given_targets = targets_are_sources_ ? sources : targets;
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
      sources_.sort_within(exec, sources, boxes, Role::source, root, level);
      if (!targets_are_sources_)
        targets_.sort_within(exec, targets, boxes, Role::target, root, level);
    }
    {
      const TimedRegion region(exec, "shiftless::tree", seconds.tree);
      divide(exec, boxes, level, {sources, sources_.order(), sources_.keys()},
             {given_targets, this->targets().order(), this->targets().keys()},
             divisions_.resize(exec, range.size()));
      find_imports(exec, boxes_.span(), range, sources_.order(), rule.imports, divisions_.span());
    }
    if (opener) {
      opener(boxes, divisions_.span());
      levels_.push_back({range, {}});
    } else {
      const TimedRegion region(exec, "shiftless::lists", seconds.lists);
      levels_.push_back(list_partners(exec, range, rule));
    }
    const TimedRegion region(exec, "shiftless::tree", seconds.tree);
    range = add_children(exec, boxes_, family_parents_, range, divisions_.span(), root, level);
    levels_.back().families = families;
    families = {families.end, static_cast<int>(family_parents_.size())};
  }
  const TimedRegion region(exec, "shiftless::sort", seconds.sort);
  gather(exec, sources, targets);
}

template <class Exec>
void Tree<Exec>::match_targets(const Exec& exec) {
  const Span<const int> sources = sources_.order();
  const Span<const int> targets = targets_.order();
  const Span<int> place_of_source = place_of_source_.resize(exec, sources.size());
  const Span<int> source_of_target = source_of_target_.resize(exec, targets.size());
  for_each(
      "shiftless::match::sources", exec, 0, sources.size(),
      KOKKOS_LAMBDA(Index i) { place_of_source[sources[i]] = static_cast<int>(i); });
  for_each(
      "shiftless::match::targets", exec, 0, targets.size(),
      KOKKOS_LAMBDA(Index i) { source_of_target[i] = place_of_source[targets[i]]; });
  matched_ = true;
}

template <class Exec>
Level Tree<Exec>::list_partners(const Exec& exec, Range boxes, const SplitRule& rule) {
  const int level = static_cast<int>(levels_.size());
  const Span<Partner> partners = partners_.grow(exec, Index{boxes.end} * Slots::count);
  if (level < root_.grid_level) {
    fill(exec, partners, Partner{});
    open_all(exec, divisions_.span());
    return {boxes, {}};
  }
  Span<int> grid;
  if (level == root_.grid_level) {
    grid = grid_boxes_.resize(exec, Index{root_.grid[0]} * root_.grid[1] * root_.grid[2]);
    map_grid(exec, boxes_.span(), boxes, root_, grid);
  }
  const Span<int> task_counts = task_counts_.resize(exec, boxes.size());
  const LevelLists lists{boxes_.span(), partners, boxes, divisions_.span(),
                         may_split(root_, rule, level)};
  for_each("shiftless::lists::neighbours", exec, boxes.begin, boxes.end,
           FindNeighbours{lists, rule, root_, grid});
  const auto counts = reduce<ListCounts>("shiftless::lists::split", exec, boxes.begin, boxes.end,
                                         SplitNeighbours{lists, task_counts});
  return {boxes, add_near_tasks(exec, near_tasks_, boxes_.span(), boxes, task_counts),
          counts.far_pairs, counts.near_pairs, counts.coincident_boxes};
}

template <class Exec>
void Tree<Exec>::start(const Exec& exec, const GivenPoints& sources, const GivenPoints& targets) {
  levels_.clear();
  matched_ = false;
  boxes_.resize(exec, 0);
  partners_.resize(exec, 0);
  fill(exec, family_parents_.resize(exec, 1), -1);
  near_tasks_.resize(exec, 0);
  targets_are_sources_ = !targets.array.present;
  sources_.start(exec, sources.array.rows);
  if (!targets_are_sources_) targets_.start(exec, targets.array.rows);
}

template <class Exec>
void Tree<Exec>::gather(const Exec& exec, const GivenPoints& sources, const GivenPoints& targets) {
  sources_.gather(exec, sources);
  if (!targets_are_sources_) targets_.gather(exec, targets);
}

#define SHIFTLESS_COMPILE(Exec) template class Tree<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
