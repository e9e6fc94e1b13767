// Narrows a finished tree to some of its targets. Its boxes, their partners and its sources stay.
#pragma once

#include "geometry/lists.hpp"

namespace shiftless::detail {

/// Writes how many targets before each are chosen, and lists those.
struct ListChosen {
  Span<const double> rows;
  Span<int> before, chosen;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, Index& sum, bool final) const {
    const bool is_chosen = i < rows.size() && rows[i] >= 0;
    if (final) before[i] = static_cast<int>(sum);
    if (final && is_chosen) chosen[sum] = static_cast<int>(i);
    sum += int{is_chosen};
  }
};

template <class Exec>
struct NarrowBoxes {
  Span<const Box> whole;
  Span<const Partner> partners;
  Span<const int> before;
  Span<Box> boxes;

  KOKKOS_INLINE_FUNCTION void operator()(Index index, LevelCounts& all) const {
    Box box = whole[index];
    box.targets = {before[box.targets.begin], before[box.targets.end]};
    boxes[index] = box;
    if (box.targets.size() == 0) return;
    all.join(counts_of_list<Exec>(box, near_sources_of(index, whole, partners)));
    all.families_with_targets += int{!box.is_leaf()};
  }
};

struct FindSourcesOfChosen {
  PointSets whole;
  Span<const int> chosen;
  Span<int> sources;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { sources[i] = whole.source_of(chosen[i]); }
};

template <class Exec>
void Tree<Exec>::select_targets(const Exec& exec, Span<const double> rows) {
  const Span<int> room = spare_.places.resize(exec, 2 * rows.size() + 1);
  const ListChosen list{rows, room.part(rows.size(), rows.size() + 1), room.part(0, rows.size())};
  const Span<const int> chosen =
      room.part(0, scan("shiftless::select::targets", exec, 0, rows.size() + 1, list));
  spare_.targets.pick(exec, targets(), chosen);
  for_each(
      "shiftless::select::sources", exec, 0, chosen.size(),
      FindSourcesOfChosen{points(), chosen, spare_.source_of_target.resize(exec, chosen.size())});

  const NarrowBoxes<Exec> narrow{boxes(), partners(), list.before,
                                 spare_.boxes.resize(exec, boxes_.size())};
  spare_.levels = levels_;
  int tasks = 0;
  for (Level& level : spare_.levels) {
    const auto counts = reduce<LevelCounts>("shiftless::select::boxes", exec, level.boxes.begin,
                                            level.boxes.end, narrow);
    level.near_tasks = {tasks, tasks + static_cast<int>(counts.near_tasks)};
    level.near_pairs = counts.near_pairs;
    level.listed_sources = counts.listed_sources;
    level.parents_of_targets = counts.families_with_targets;
    tasks = level.near_tasks.end;
  }
  list_near_tasks<Exec>(exec, narrow.boxes, partners(), spare_.near_tasks.resize(exec, tasks));
  spare_.targets_are_sources = false;
  spare_.matched = true;
  swap_targets();
}

}  // namespace shiftless::detail
