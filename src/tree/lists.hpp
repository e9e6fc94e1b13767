// The interaction lists of one level.
#pragma once

#include "tree/tree.hpp"

namespace shiftless::detail {

struct ListCounts {
  Index far_pairs = 0, near_pairs = 0, coincident_boxes = 0;

  KOKKOS_INLINE_FUNCTION void join(const ListCounts& other) {
    far_pairs += other.far_pairs;
    near_pairs += other.near_pairs;
    coincident_boxes += other.coincident_boxes;
  }
};

/// The boxes of one level, while their lists are made.
struct LevelLists {
  Span<const Box> boxes;
  Span<Partner> partners;
  Range level;
  Span<Division> divisions;
  bool may_split;

  KOKKOS_FORCEINLINE_FUNCTION Division& division_of(Index box) const {
    return divisions[box - level.begin];
  }
};

/// Lists each box's neighbours as near, and opens the pairs that are worth splitting.
struct FindNeighbours {
  LevelLists lists;
  SplitRule rule;
  Root root;
  /// Given on the grid level, whose boxes find their neighbours by position.
  Span<const int> grid_boxes;

  KOKKOS_INLINE_FUNCTION void operator()(Index target) const {
    // A copy, which the stores to the slots cannot change.
    const Box box = lists.boxes[target];
    const Span<Partner> slots = lists.partners.column(target, Slots::count);
    SHIFTLESS_UNROLL
    for (int slot = 0; slot < Slots::count; ++slot) {
      const Offset step = Slots::offset(slot);
      const int source = box.targets.size() == 0 ? -1
                         : grid_boxes.empty()    ? cousin(box, step)
                                                 : grid_neighbour(box, step);
      slots[slot] = source < 0 ? Partner{} : relate(box, target, source, slot);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION int cousin(const Box& box, Offset step) const {
    // Counted from the lowest child of the parent's lowest neighbour.
    const Offset own = Offset::of_octant(box.octant());
    const int x = 2 + own.x + step.x;
    const int y = 2 + own.y + step.y;
    const int z = 2 + own.z + step.z;
    const int slot = Slots::at({(x >> 1) - 1, (y >> 1) - 1, (z >> 1) - 1});
    const Partner uncle = lists.partners[Index{box.parent} * Slots::count + slot];
    if (uncle.relation() != Relation::split) return -1;
    return lists.boxes[uncle.box()].child_in((x & 1) | (y & 1) << 1 | (z & 1) << 2);
  }

  KOKKOS_INLINE_FUNCTION int grid_neighbour(const Box& box, Offset step) const {
    const int steps[3] = {step.x, step.y, step.z};
    int place = 0;
    SHIFTLESS_UNROLL
    for (int axis = 2; axis >= 0; --axis) {
      const int count = root.grid[axis];
      const int position = box.position[axis] + steps[axis];
      if (root.period[axis] == 0 && (position < 0 || position >= count)) return -1;
      place = place * count + (position + count) % count;
    }
    return grid_boxes[place];
  }

  KOKKOS_FORCEINLINE_FUNCTION Partner relate(const Box& box, Index target, int source,
                                             int slot) const {
    const Box& other = lists.boxes[source];
    const double pairs = 1.0 * box.targets.size() * other.sources.size();
    if (pairs == 0) return {};
    const bool no_shortcut = rule.uniform_depth > 0 || other.remote;
    if (slot == Slots::own && box.coincident && !no_shortcut) return {source, Relation::coincident};
    Division& mine = lists.division_of(target);
    Division& theirs = lists.division_of(source);
    if (lists.may_split && (no_shortcut || is_worth_splitting(pairs, mine, theirs))) {
      Kokkos::atomic_fetch_or(&mine.opened, 1);
      Kokkos::atomic_fetch_or(&theirs.opened, 1);
    }
    return {source, Relation::near};
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_worth_splitting(double pairs, const Division& targets,
                                                      const Division& sources) const {
    if (pairs <= rule.most_pairs) return false;
    const int octants = greater(greater(targets.target_octants, sources.source_octants), 2);
    return pairs * square(octants) > rule.most_pairs * square(rule.full_octants);
  }
};

/// Two neighbours that are both opened are split, since families meet at no further cost.
struct SplitNeighbours {
  LevelLists lists;
  Span<int> task_counts;

  KOKKOS_INLINE_FUNCTION void operator()(Index target, ListCounts& all) const {
    const Box& box = lists.boxes[target];
    const Span<Partner> slots = lists.partners.column(target, Slots::count);
    const bool is_open = lists.may_split && lists.division_of(target).opened != 0;
    ListCounts counts{box.targets.size() > 0 ? cousins_of(box) : 0};
    for (int slot = 0; slot < Slots::count; ++slot) {
      const Partner partner = slots[slot];
      if (partner.relation() == Relation::none) continue;
      counts.far_pairs -= int{counts.far_pairs > 0};
      if (partner.relation() == Relation::coincident) {
        ++counts.coincident_boxes;
      } else if (is_open && lists.division_of(partner.box()).opened != 0) {
        slots[slot] = {partner.box(), Relation::split};
      } else {
        counts.near_pairs += Index{box.targets.size()} * lists.boxes[partner.box()].sources.size();
      }
    }
    task_counts[target - lists.level.begin] =
        counts.near_pairs > 0 ? divide_up(box.targets.size(), int{NearTask::max_targets}) : 0;
    all.join(counts);
  }

 private:
  /// Those that have sources, the neighbours among them included.
  KOKKOS_FORCEINLINE_FUNCTION int cousins_of(const Box& box) const {
    int count = 0;
    for (int slot = 0; slot < Slots::count && box.parent >= 0; ++slot) {
      const Partner uncle = lists.partners[Index{box.parent} * Slots::count + slot];
      if (uncle.relation() == Relation::split)
        count += count_octants(lists.boxes[uncle.box()].source_octants);
    }
    return count;
  }
};

template <class Exec>
void map_grid(const Exec& exec, Span<const Box> boxes, Range level, const Root& root,
              Span<int> grid_boxes);

/// Above the grid nothing meets, and all is opened.
template <class Exec>
void open_all(const Exec& exec, Span<Division> divisions);

/// Appends the level's tasks, and returns their range.
template <class Exec>
Range add_near_tasks(const Exec& exec, Buffer<Exec, NearTask>& all_tasks, Span<const Box> boxes,
                     Range level, Span<const int> counts);

}  // namespace shiftless::detail
