// The main plan's tree, aggregation and accumulation, as BilinearForms sees them.
#pragma once

#include <memory>
#include <vector>

#include "shiftless/box_pair.hpp"
#include "shiftless/detail/launch.hpp"
#include "shiftless/detail/tree/box.hpp"

namespace shiftless::detail {

struct UniformBoxes {
  Span<const Box> boxes;
  Span<const Partner> partners;
  /// For each place in the tree's order, the caller's index.
  Span<const int> order;
  /// For each box, how many far pairs the boxes before it have.
  Span<const Index> first_pair;
  int size = 0;
  /// Each `size` x boxes.
  Span<double> vectors, forms, work;
};

class UniformTree {
 public:
  virtual ~UniformTree() = default;
  virtual void set_points(const ArrayRef& points) = 0;
  virtual void sum_children(int level) = 0;
  /// The root's form starts at zero.
  virtual void inherit_forms(int level) = 0;

  [[nodiscard]] Range leaves() const { return levels.empty() ? Range{} : levels.back(); }

  UniformBoxes data;
  /// Empty if there are no points.
  std::vector<Range> levels;
  Index pairs = 0;
  double root_center[3]{};
  double root_side = 0;
};

template <class Exec>
std::unique_ptr<UniformTree> make_uniform_tree(const Exec& exec, int dimension, int depth,
                                               int size);

KOKKOS_INLINE_FUNCTION BoxPlace place_of(const Box& box, double side) {
  return {box.level, {box.center[0].high, box.center[1].high, box.center[2].high}, side};
}

/// Calls visit(BoxPair, target box, source box), for each target from one thread.
template <class Exec, class Visit>
void visit_pairs(const Exec& exec, const UniformTree& whole, int level, const Visit& visit) {
  const UniformBoxes tree = whole.data;
  const double side = std::ldexp(whole.root_side, -level);
  for_each(
      "shiftless::bilinear::pairs", exec, whole.levels[level].begin, whole.levels[level].end,
      KOKKOS_LAMBDA(Index target) {
        const Box& box = tree.boxes[target];
        Index index = tree.first_pair[target];
        for (int slot = 0; slot < Slots::count; ++slot) {
          const Partner partner = tree.partners[target * Slots::count + slot];
          if (partner.meeting() != Meeting::far) continue;
          visit(BoxPair{place_of(box, side),
                        place_of(tree.boxes[partner.box()], side),
                        {Slots::offset(box, slot, 0), Slots::offset(box, slot, 1),
                         Slots::offset(box, slot, 2)},
                        index++},
                target, partner.box());
        }
      });
}

/// Calls visit(point, leaf), for each leaf from one thread, and waits.
template <class Exec, class Visit>
void visit_points(const Exec& exec, const UniformTree& whole, const Visit& visit) {
  const UniformBoxes tree = whole.data;
  for_each(
      "shiftless::bilinear::points", exec, whole.leaves().begin, whole.leaves().end,
      KOKKOS_LAMBDA(Index box) {
        for (int i = tree.boxes[box].targets.begin; i < tree.boxes[box].targets.end; ++i)
          visit(tree.order[i], box);
      });
  fence(exec);
}

}  // namespace shiftless::detail
