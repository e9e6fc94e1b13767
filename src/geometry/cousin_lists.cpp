#include "geometry/cousin_lists.hpp"

#include "geometry/lists.hpp"

namespace shiftless::detail {

template <class Exec>
struct FindCousins {
  Span<const Box> boxes;
  Span<const Partner> partners;
  Range level;
  Range passes;
  /// Empty if the pairs are only counted.
  Span<Box> runs{};
  Span<Partner> lists{};

  KOKKOS_INLINE_FUNCTION void operator()(Index i, LevelCounts& all) const {
    const Box& box = boxes[level.begin + i];
    Index sources = 0;
    for (int slot = 0; slot < Slots::count; ++slot) {
      const Partner uncle = partners[Index{box.parent} * Slots::count + slot];
      const bool is_split = uncle.relation() == Relation::split && box.targets.size() > 0;
      Range run;
      for (int pass = passes.begin; pass < passes.end && is_split; ++pass) {
        run = run_of(boxes[uncle.box()], Slots::offset(slot), box.octant(), pass);
        sources += run.size();
      }
      if (lists.empty()) continue;
      const int index = static_cast<int>(level.size() + i * Slots::count + slot);
      lists[i * Slots::count + slot] = run.size() > 0 ? Partner{index, Relation::near} : Partner{};
      if (run.size() > 0) runs[index] = around(boxes[uncle.box()], run, {});
    }
    if (!lists.empty()) runs[i] = around(boxes[box.parent], {}, box.targets);
    all.join(counts_of_list<Exec>(box, sources));
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static Box around(const Box& parent, Range sources, Range targets) {
    Box box;
    for (int axis = 0; axis < 3; ++axis) box.center[axis] = parent.center[axis];
    box.sources = sources;
    box.targets = targets;
    return box;
  }

  /// Of an uncle's children that are far from the box in an octant.
  KOKKOS_FORCEINLINE_FUNCTION Range run_of(const Box& uncle, Offset step, int octant,
                                           int wanted) const {
    const Offset own = Offset::of_octant(octant);
    Range run{-1, -1};
    int count = 0;
    for (int child = uncle.children.begin; child < uncle.children.end; ++child) {
      const Offset at = Offset::of_octant(boxes[child].octant());
      const Range sources = boxes[child].sources;
      const Offset apart{2 * step.x + at.x - own.x, 2 * step.y + at.y - own.y,
                         2 * step.z + at.z - own.z};
      if (apart.adjacent() || sources.size() == 0) continue;
      if (sources.begin != run.end) {
        if (count++ > wanted) return run;
        run.begin = sources.begin;
      }
      run.end = sources.end;
    }
    return count > wanted ? run : Range{};
  }
};

template <class Exec>
Level count_cousins(const Exec& exec, const FindCousins<Exec>& find) {
  const auto all =
      reduce<LevelCounts>("shiftless::lists::cousins", exec, 0, find.level.size(), find);
  Level level{{}, {0, static_cast<int>(all.near_tasks)}, 0, all.near_pairs};
  level.extremes = all.extremes;
  level.listed_sources = all.listed_sources;
  return level;
}

template <class Exec>
void CousinLists<Exec>::make(const Exec& exec, const Tree<Exec>& tree, int level, int pass) {
  const Range own = tree.boxes_of(level);
  const Index slots = Index{own.size()} * Slots::count;
  counts_ = count_cousins<Exec>(exec, {tree.boxes(),
                                       tree.partners(),
                                       own,
                                       {pass, pass + 1},
                                       boxes_.resize(exec, own.size() + slots),
                                       partners_.resize(exec, slots)});
  list_near_tasks(exec, boxes(), partners(), tasks_.resize(exec, counts_.near_tasks.size()));
}

template <class Exec>
Level count_cousin_pairs(const Exec& exec, const Tree<Exec>& tree, int level) {
  return count_cousins<Exec>(
      exec, {tree.boxes(), tree.partners(), tree.boxes_of(level), {0, CousinLists<Exec>::passes}});
}

SHIFTLESS_COMPILE_CLASS(CousinLists)
SHIFTLESS_COMPILE_FUNCTION(count_cousin_pairs)

}  // namespace shiftless::detail
