#include "geometry/divide.hpp"

namespace shiftless::detail {

template <class Exec>
void divide(const Exec& exec, Span<Box> boxes, int level, const KeyedPoints& sources,
            const KeyedPoints& targets, Span<Division> divisions, Span<Tally> tallies) {
  // A warp takes both ways, one after the other.
  const int few = Shape<Exec>::gpu ? 32 : 128;
  for_each(
      "shiftless::tree::divide", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index i) {
        Box& box = boxes[i];
        Division& division = divisions[i];
        Tally tally{box.sources.size(), box.targets.size()};
        tally.source_octants = tally.target_octants =
            sources.cut(box.sources, level, few, division.source_cuts);
        for (int cut = 0; cut < 9; ++cut) division.target_cuts[cut] = division.source_cuts[cut];
        if (targets.keys.data() != sources.keys.data())
          tally.target_octants = targets.cut(box.targets, level, few, division.target_cuts);
        // A lone point has no pairs to spare.
        if (tally.points() > 1 && count_octants(tally.source_octants) == 1 &&
            tally.target_octants == tally.source_octants) {
          const Place place = sources.given.at(sources.order[box.sources.begin]);
          box.coincident = sources.all_at(box.sources, place) && targets.all_at(box.targets, place);
        }
        tally.coincident = box.coincident;
        tallies[i] = tally;
      });
}

/// A scan, in whose sum the children count in the low half, and the families in the high one.
struct AddChildren {
  using value_type = Index;
  static constexpr Index one_family = Index{1} << 32;

  Span<Box> boxes;
  Span<int> family_parents;
  Range parents;
  int first_family;
  Span<const Division> divisions;
  Span<const Tally> tallies;
  double step;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, Index& sum, bool final) const {
    const Division& division = divisions[i];
    const int octants = tallies[i].child_octants();
    if (octants == 0) return;
    if (final) {
      const int index = static_cast<int>(parents.begin + i);
      const int first = static_cast<int>(parents.end + sum % one_family);
      Box& parent = boxes[index];
      parent.children = {first, first + count_octants(octants)};
      parent.family = static_cast<int>(first_family + sum / one_family);
      parent.child_octants = static_cast<std::uint8_t>(octants);
      parent.source_octants = tallies[i].source_octants;
      family_parents[parent.family] = index;
      for (int octant = 0, next = first; octant < 8; ++octant) {
        if ((octants >> octant & 1) == 1) boxes[next++] = child_of(index, division, octant);
      }
    }
    sum += one_family + count_octants(octants);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION Box child_of(int index, const Division& division, int octant) const {
    const Box& parent = boxes[index];
    Box child;
    child.sources = {division.source_cuts[octant], division.source_cuts[octant + 1]};
    child.targets = {division.target_cuts[octant], division.target_cuts[octant + 1]};
    child.parent = index;
    child.level = static_cast<std::uint16_t>(parent.level + 1);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const int upper = octant >> axis & 1;
      child.position[axis] = 2 * (parent.position[axis] % (1 << 29)) + upper;
      child.center[axis] = parent.center[axis].moved(upper == 1 ? step : -step);
    }
    return child;
  }
};

template <class Exec>
Range add_children(const Exec& exec, const GrowingTree<Exec>& tree, Range parents,
                   Span<const Division> divisions, Span<const Tally> tallies,
                   const LevelCounts& counts, double step) {
  if (counts.children == 0) return {};
  const Index end = parents.end + counts.children;
  if (end > Partner::max_boxes) {
    refuse<std::length_error>("the tree would have more than ", Partner::max_boxes,
                              " boxes; raise leaf_size or lower depth");
  }
  const Index first_family = tree.family_parents.size();
  start_scan("shiftless::tree::children", exec, 0, parents.size(),
             AddChildren{tree.boxes.grow(exec, end),
                         tree.family_parents.grow(exec, first_family + counts.families), parents,
                         static_cast<int>(first_family), divisions, tallies, step});
  return {parents.end, static_cast<int>(end)};
}

SHIFTLESS_COMPILE_FUNCTION(divide)
SHIFTLESS_COMPILE_FUNCTION(add_children)

}  // namespace shiftless::detail
