// The interaction lists of one level.
#pragma once

#include "tree/offsets.hpp"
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

struct ListPartners {
  Span<const Box> boxes;
  Span<Partner> partners;
  Range level;
  Span<Division> divisions;
  Span<int> task_counts;
  SplitRule rule;
  bool may_split;
  Root root;
  /// Given on the grid level, whose boxes find their neighbours by position.
  Span<const int> grid_boxes;

  KOKKOS_INLINE_FUNCTION void operator()(Index index, ListCounts& all) const {
    const int target = static_cast<int>(index);
    // Copies, which the stores to the slots cannot change.
    const Box box = boxes[target];
    ListCounts counts;
    const Span<Partner> slots = partners.column(target, Slots::count);
    for (int slot = 0; slot < Slots::count; ++slot) slots[slot] = {};

    for (int neighbour = 0; neighbour < (box.targets.size() > 0 ? 27 : 0); ++neighbour) {
      const Offset step{neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1};
      if (!grid_boxes.empty()) {
        const int source = grid_neighbour(box, step);
        if (source >= 0) relate(box, target, source, step, slots, counts);
        continue;
      }
      const Partner uncle = partners[Index{box.parent} * Slots::count +
                                     Slots::of_offset(boxes[box.parent], step.x, step.y, step.z)];
      if (uncle.relation() != Relation::split) continue;
      const Range cousins = boxes[uncle.box()].children;
      for (int source = cousins.begin; source < cousins.end; ++source) {
        const Box& cousin = boxes[source];
        const auto along = [&](int axis, int parents) {
          return 2 * parents + (cousin.position[axis] & 1) - (box.position[axis] & 1);
        };
        relate(box, target, source, {along(0, step.x), along(1, step.y), along(2, step.z)}, slots,
               counts);
      }
    }
    task_counts[target - level.begin] =
        counts.near_pairs > 0 ? divide_up(box.targets.size(), int{NearTask::max_targets}) : 0;
    all.join(counts);
  }

 private:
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

  KOKKOS_FORCEINLINE_FUNCTION void relate(const Box& box, int target, int source, Offset offset,
                                          Span<Partner> slots, ListCounts& counts) const {
    const Index pairs = Index{box.targets.size()} * boxes[source].sources.size();
    if (pairs == 0) return;
    const auto outweigh = [&](int interactions) {
      return static_cast<double>(pairs) > interactions * rule.pairs_per_interaction;
    };
    const bool no_shortcut = rule.uniform_depth > 0 || boxes[source].remote;
    Relation relation = Relation::near;
    if (!offset.adjacent()) {
      relation = (int{no_shortcut} | int{outweigh(1)}) != 0 ? Relation::far : Relation::near;
    } else if (offset.squared() == 0 && box.coincident && !no_shortcut) {
      ++counts.coincident_boxes;
      relation = Relation::coincident;
    } else if (may_split) {
      Division& mine = divisions[target - level.begin];
      Division& theirs = divisions[source - level.begin];
      if (no_shortcut ||
          outweigh(greater(mine.target_octants * theirs.source_octants, rule.least_split))) {
        relation = Relation::split;
        Kokkos::atomic_fetch_or(&mine.opened, 1);
        Kokkos::atomic_fetch_or(&theirs.opened, 1);
      }
    }
    counts.far_pairs += int{relation == Relation::far};
    counts.near_pairs += relation == Relation::near ? pairs : 0;
    slots[Slots::of_offset(box, offset.x, offset.y, offset.z)] = {source, relation};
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
