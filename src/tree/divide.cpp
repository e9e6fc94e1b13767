#include "tree/divide.hpp"

namespace shiftless::detail {

template <class Exec>
void divide(const Exec& exec, Span<Box> boxes, int level, const KeyedPoints& sources,
            const KeyedPoints& targets, Span<Division> divisions) {
  for_each(
      "shiftless::tree::divide", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index i) {
        Box& box = boxes[i];
        Division& division = divisions[i];
        division.source_octants = sources.cut(box.sources, level, division.source_cuts);
        division.target_octants = targets.cut(box.targets, level, division.target_cuts);
        division.opened = 0;
        if (division.source_octants == 1 && division.target_octants == 1) {
          const int point = sources.order[box.sources.begin];
          const double place[3] = {sources.given(point, 0), sources.given(point, 1),
                                   sources.given(point, 2)};
          box.coincident = sources.all_at(box.sources, place) && targets.all_at(box.targets, place);
        }
      });
}

template <class Exec>
void find_imports(const Exec& exec, Span<Box> boxes, Range level, Span<const int> order,
                  const Imports& imports, Span<Division> divisions) {
  if (imports.levels.empty()) return;
  for_each(
      "shiftless::tree::imports", exec, level.begin, level.end, KOKKOS_LAMBDA(Index index) {
        Box& box = boxes[index];
        if (box.parent >= 0 && !boxes[box.parent].remote) return;
        for (int i = box.sources.begin; i < box.sources.end; ++i) {
          const int stand_in = order[i] - imports.first;
          if (stand_in < 0 || imports.levels[stand_in] < box.level) continue;
          box.remote = true;
          box.coincident = false;
          imports.boxes[stand_in] = static_cast<int>(index);
          divisions[index - level.begin].opened = 1;
          if (imports.levels[stand_in] > box.level) break;
        }
      });
}

template <class Exec>
Range add_children(const Exec& exec, Buffer<Exec, Box>& all_boxes,
                   Buffer<Exec, int>& family_parents, Range parents, Span<const Division> divisions,
                   const Root& root, int level) {
  const Span<Box> before = all_boxes.span();
  // Children count in the low half, and families in the high one.
  constexpr Index one_family = Index{1} << 33;
  const Index first_family = family_parents.size();
  const Index total = scan(
      "shiftless::tree::count", exec, 0, parents.size(),
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        const Division& division = divisions[i];
        if (division.opened == 0) return;
        int with_sources = 0;
        int with_any = 0;
        for (int octant = 0; octant < 8; ++octant) {
          with_sources |= int{division.source_cuts[octant + 1] > division.source_cuts[octant]}
                          << octant;
          with_any |=
              with_sources | int{division.target_cuts[octant + 1] > division.target_cuts[octant]}
                                 << octant;
        }
        if (final) {
          Box& box = before[parents.begin + i];
          const Index first = parents.end + sum % one_family;
          box.children = {int(first), int(first + count_octants(with_any))};
          box.family = static_cast<int>(first_family + sum / one_family);
          box.child_octants = static_cast<std::uint8_t>(with_any);
          box.source_octants = static_cast<std::uint8_t>(with_sources);
        }
        sum += one_family + count_octants(with_any);
      });
  const Index children = total % one_family;
  if (parents.end + children > Partner::max_boxes) {
    refuse<std::length_error>("the tree would have more than ", Partner::max_boxes,
                              " boxes; raise leaf_size or lower depth");
  }

  const Span<Box> boxes = all_boxes.grow(exec, parents.end + children);
  const Span<int> of_family = family_parents.grow(exec, first_family + total / one_family);
  const Kokkos::Array<double, 3> step{
      {root.side_at(level + 2, 0), root.side_at(level + 2, 1), root.side_at(level + 2, 2)}};
  for_each(
      "shiftless::tree::children", exec, 0, parents.size(), KOKKOS_LAMBDA(Index i) {
        const Division& division = divisions[i];
        const Box& parent = boxes[parents.begin + i];
        if (!parent.is_leaf()) of_family[parent.family] = static_cast<int>(parents.begin + i);
        int next = parent.children.begin;
        for (int octant = 0; next < parent.children.end; ++octant) {
          Box child;
          child.sources = {division.source_cuts[octant], division.source_cuts[octant + 1]};
          child.targets = {division.target_cuts[octant], division.target_cuts[octant + 1]};
          if (child.sources.size() == 0 && child.targets.size() == 0) continue;
          child.parent = static_cast<int>(parents.begin + i);
          child.level = static_cast<std::uint16_t>(level + 1);
          SHIFTLESS_UNROLL
          for (int axis = 0; axis < 3; ++axis) {
            const int upper = octant >> axis & 1;
            child.position[axis] = 2 * (parent.position[axis] % (1 << 29)) + upper;
            child.center[axis] = parent.center[axis].moved(upper == 1 ? step[axis] : -step[axis]);
          }
          boxes[next++] = child;
        }
      });
  return {parents.end, static_cast<int>(parents.end + children)};
}

#define SHIFTLESS_COMPILE(Exec)                                                              \
  template void divide(const Exec&, Span<Box>, int, const KeyedPoints&, const KeyedPoints&,  \
                       Span<Division>);                                                      \
  template void find_imports(const Exec&, Span<Box>, Range, Span<const int>, const Imports&, \
                             Span<Division>);                                                \
  template Range add_children(const Exec&, Buffer<Exec, Box>&, Buffer<Exec, int>&, Range,    \
                              Span<const Division>, const Root&, int);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
