// The kernels of BilinearForms, which call the user's functors. One thread takes each box.
#pragma once

#include "shiftless/box_pair.hpp"
#include "shiftless/detail/paper/uniform_tree.hpp"

namespace shiftless::detail {

template <class Vector>
KOKKOS_INLINE_FUNCTION Vector vector_of_box(Span<double> all, Index box, int size) {
  return Vector(all.column(box, size).data(), size);
}

template <class Vector>
KOKKOS_INLINE_FUNCTION Vector cleared_vector_of_box(Span<double> all, Index box, int size) {
  auto vector = vector_of_box<Vector>(all, box, size);
  for (int k = 0; k < size; ++k) vector(k) = 0;
  return vector;
}

/// Calls visit(BoxPair, source box) for the far pairs of a target box.
template <class Visit>
KOKKOS_INLINE_FUNCTION void for_each_far_pair(const UniformBoxes& tree, double side, Index target,
                                              const Visit& visit) {
  const auto place_of = [side](const Box& box) {
    return BoxPlace{box.level, {box.center[0].high, box.center[1].high, box.center[2].high}, side};
  };
  const Box& box = tree.boxes[target];
  Index index = tree.first_pair[target];
  for_each_cousin(tree.boxes, tree.partners, box, [&](int source, Offset offset) {
    if (offset.adjacent()) return;
    visit(
        BoxPair{
            place_of(box), place_of(tree.boxes[source]), {offset.x, offset.y, offset.z}, index++},
        source);
  });
}

template <class Vector, class Map>
struct SumLeafPoints {
  UniformBoxes tree;
  Map map;

  KOKKOS_INLINE_FUNCTION void operator()(Index box) const {
    const auto sum = cleared_vector_of_box<Vector>(tree.moments, box, tree.size);
    for (int i = tree.boxes[box].sources.begin; i < tree.boxes[box].sources.end; ++i) {
      const auto v = cleared_vector_of_box<Vector>(tree.work, box, tree.size);
      map(tree.order[i], v);
      for (int k = 0; k < tree.size; ++k) sum(k) += v(k);
    }
  }
};

template <class Vector, class Form>
struct ApplyPairForms {
  UniformBoxes tree;
  double side;
  Form form;

  KOKKOS_INLINE_FUNCTION void operator()(Index target) const {
    using ConstVector = typename Vector::const_type;
    for_each_far_pair(tree, side, target, [&](const BoxPair& pair, Index source) {
      form(pair, vector_of_box<ConstVector>(tree.moments, source, tree.size),
           vector_of_box<Vector>(tree.forms, target, tree.size));
    });
  }
};

template <class Visit>
struct VisitPairs {
  UniformBoxes tree;
  double side;
  Visit visit;

  KOKKOS_INLINE_FUNCTION void operator()(Index target) const {
    for_each_far_pair(tree, side, target,
                      [&](const BoxPair& pair, Index /*source*/) { visit(pair); });
  }
};

template <class Vector, class Map>
struct EvaluateLeafPoints {
  UniformBoxes tree;
  Map map;
  ArrayRef results;

  KOKKOS_INLINE_FUNCTION void operator()(Index box) const {
    for (int i = tree.boxes[box].targets.begin; i < tree.boxes[box].targets.end; ++i) {
      const auto v = cleared_vector_of_box<Vector>(tree.work, box, tree.size);
      map(tree.order[i], v);
      double value = 0;
      for (int k = 0; k < tree.size; ++k) value += tree.forms[box * tree.size + k] * v(k);
      results.set(tree.order[i], 0, 0, value);
    }
  }
};

template <class ConstVector, class Visit>
struct VisitLeafPoints {
  UniformBoxes tree;
  Visit visit;

  KOKKOS_INLINE_FUNCTION void operator()(Index box) const {
    for (int i = tree.boxes[box].targets.begin; i < tree.boxes[box].targets.end; ++i)
      visit(tree.order[i], vector_of_box<ConstVector>(tree.forms, box, tree.size));
  }
};

}  // namespace shiftless::detail
