// The interaction lists of one level.
#pragma once

#include "geometry/tree.hpp"

namespace shiftless::detail {

/// The boxes of one level, while their lists are made.
struct LevelLists {
  Span<const Box> boxes;
  Span<Partner> partners;
  Range level;
  Span<Tally> tallies;
  bool may_split;

  KOKKOS_FORCEINLINE_FUNCTION Tally& tally_of(Index box) const {
    return tallies[box - level.begin];
  }
};

/// Lists each box's neighbours as near, and opens the boxes that are worth splitting.
template <class Exec>
struct FindNeighbours {
  LevelLists lists;
  SplitRule rule;
  bool splits_all;

  /// The slots come in rows along x. A GPU has a thread for each row.
  static constexpr int rows = Slots::count / 3;
  static constexpr int rows_together = Shape<Exec>::gpu ? 1 : rows;
  static constexpr int parts = rows / rows_together;

  [[nodiscard]] double most_pairs_in_leaf() const {
    if (!lists.may_split) return HUGE_VAL;
    const double most = rule.most_in_list > 0 ? rule.most_in_list : rule.most_pairs;
    return splits_all ? 0 : greater(most, square<double>(rule.least_points));
  }

  void launch(const Exec& exec) const {
    for_each("shiftless::lists::neighbours", exec, Index{lists.level.begin} * parts,
             Index{lists.level.end} * parts, *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(Index part) const {
    const Index target = part / parts;
    // A copy, which the stores to the slots cannot change.
    const Box box = lists.boxes[target];
    const bool has_targets = lists.tally_of(target).targets > 0;
    const Span<Partner> slots = lists.partners.column(target, Slots::count);
    double listed = 0;
    SHIFTLESS_UNROLL
    for (int i = 0; i < rows_together; ++i) {
      const int row = static_cast<int>(part % parts) + i;
      SHIFTLESS_UNROLL
      for (int x = 0; x < 3; ++x) {
        const int slot = 3 * row + x;
        const int of_root = slot == Slots::own ? 0 : -1;
        const int source = !has_targets     ? -1
                           : box.parent < 0 ? of_root
                                            : cousin(box, Slots::offset(slot));
        slots[slot] = source < 0 ? Partner{} : relate(target, source, slot, listed);
      }
    }
    if (lists.may_split && listed > 0) open_if_dear(lists.tally_of(target), listed);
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

  /// Adds to `listed` the pairs for whose sake the source box will open itself, if at all.
  KOKKOS_FORCEINLINE_FUNCTION Partner relate(Index target, int source, int slot,
                                             double& listed) const {
    Tally& mine = lists.tally_of(target);
    Tally& theirs = lists.tally_of(source);
    if (theirs.sources == 0) return {};
    const bool no_shortcut = rule.uniform_depth > 0;
    if (slot == Slots::own && mine.coincident && !no_shortcut && !rule.points_will_drift)
      return {source, Relation::coincident};
    // No split would ever part a lone point from itself.
    const int least_points = greater(rule.least_points, slot == Slots::own ? 2 : 0);
    const double pairs =
        lesser(mine.points(), theirs.points()) >= least_points ? mine.pairs_with(theirs) : 0;
    // Else the other box has too few targets to see these pairs in its own list.
    const bool is_in_both_lists = rule.most_in_list > 0 && pairs <= 2 * theirs.pairs_with(mine);
    listed += is_in_both_lists ? pairs : 0;
    const bool is_worth = !is_in_both_lists && pairs > most_pairs_between(mine, theirs);
    if (lists.may_split && (no_shortcut || splits_all || is_worth)) {
      Kokkos::atomic_fetch_or(&mine.opened, 1);
      Kokkos::atomic_fetch_or(&theirs.opened, 1);
    }
    return {source, Relation::near};
  }

  /// A split parts a clump or a line from most of its neighbours, and so pays sooner.
  KOKKOS_FORCEINLINE_FUNCTION double most_pairs_between(const Tally& targets,
                                                        const Tally& sources) const {
    const int octants =
        lesser(count_octants(targets.target_octants), count_octants(sources.source_octants));
    return rule.most_pairs * (octants <= 2 ? 0.25 : 1);
  }

  /// Given the pairs of one part of its list.
  KOKKOS_FORCEINLINE_FUNCTION void open_if_dear(Tally& box, double pairs) const {
    constexpr int whole = 1 << 20;
    int share = static_cast<int>(lesser(pairs / rule.most_in_list, 1.0) * whole);
    if constexpr (parts > 1) share += Kokkos::atomic_fetch_add(&box.listed, share);
    if (share >= whole) Kokkos::atomic_fetch_or(&box.opened, 1);
  }
};

KOKKOS_FORCEINLINE_FUNCTION Index near_sources_of(Index box, Span<const Box> boxes,
                                                  Span<const Partner> partners) {
  Index sources = 0;
  for (int slot = 0; slot < Slots::count; ++slot) {
    const Partner partner = partners[box * Slots::count + slot];
    if (partner.relation() == Relation::near) sources += boxes[partner.box()].sources.size();
  }
  return sources;
}

/// On a GPU, each target has a thread.
template <class Exec>
KOKKOS_FORCEINLINE_FUNCTION int tasks_for(const Box& box) {
  return divide_up(box.targets.size(), Shape<Exec>::gpu ? int{Shape<Exec>::team_size} : 256);
}

/// Of a box whose near list has so many sources.
template <class Exec>
KOKKOS_FORCEINLINE_FUNCTION LevelCounts counts_of_list(const Box& box, Index sources) {
  LevelCounts counts;
  counts.near_pairs = sources * box.targets.size();
  if (counts.near_pairs == 0) return counts;
  counts.near_tasks = tasks_for<Exec>(box);
  counts.listed_sources = counts.near_tasks * sources;
  counts.extremes.near_sources = sources;
  return counts;
}

/// Once it is known which boxes are opened: settles their lists, and counts.
template <class Exec>
struct SettleLevel {
  LevelLists lists;
  bool is_within_range;

  KOKKOS_INLINE_FUNCTION void operator()(Index target, LevelCounts& all) const {
    LevelCounts counts = split_neighbours(target);
    counts.children = count_octants(lists.tally_of(target).child_octants());
    counts.families = int{counts.children > 0};
    counts.families_with_targets = lists.boxes[target].targets.size() > 0 ? counts.families : 0;
    if (is_within_range || counts.children == 0) counts.occupancy = lists.tally_of(target).sources;
    const Box& box = lists.boxes[target];
    if (counts.children == 0) counts.extremes.join({box.sources.size(), box.targets.size()});
    all.join(counts);
  }

 private:
  /// Two neighbours that are both opened are split, since families meet at no further cost.
  KOKKOS_FORCEINLINE_FUNCTION LevelCounts split_neighbours(Index target) const {
    const Box& box = lists.boxes[target];
    const Span<Partner> slots = lists.partners.column(target, Slots::count);
    const bool is_open = lists.may_split && lists.tally_of(target).opened != 0;
    LevelCounts counts;
    int neighbours = 0;
    Index near_sources = 0;
    for (int slot = 0; slot < Slots::count; ++slot) {
      const Partner partner = slots[slot];
      if (partner.relation() == Relation::none) continue;
      ++neighbours;
      if (partner.relation() == Relation::coincident) {
        ++counts.coincident_boxes;
      } else if (is_open && lists.tally_of(partner.box()).opened != 0) {
        slots[slot] = {partner.box(), Relation::split};
      } else {
        near_sources += lists.tally_of(partner.box()).sources;
      }
    }
    counts.join(counts_of_list<Exec>(box, near_sources));
    // The root is its own neighbour, but no cousin.
    counts.far_pairs = box.targets.size() > 0 ? greater(cousins_of(box) - neighbours, 0) : 0;
    return counts;
  }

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

/// Of all boxes that have partners, one by one.
template <class Exec>
void list_near_tasks(const Exec& exec, Span<const Box> boxes, Span<const Partner> partners,
                     Span<NearTask> tasks);

}  // namespace shiftless::detail
