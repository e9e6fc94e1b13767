// The main plan's tree, aggregation and accumulation, as BilinearForms sees them.
#pragma once

#include <memory>
#include <vector>

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// Calls visit(source box, offset) for the children with sources that the split partners of a box's
/// parent have. Those that are not adjacent are the box's far partners.
template <class Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_each_cousin(Span<const Box> boxes,
                                                 Span<const Partner> partners, const Box& box,
                                                 const Visit& visit) {
  if (box.parent < 0 || box.targets.size() == 0) return;
  for (int slot = 0; slot < Slots::count; ++slot) {
    const Partner partner = partners[Index{box.parent} * Slots::count + slot];
    if (partner.relation() != Relation::split) continue;
    const Box& uncle = boxes[partner.box()];
    const Offset step = Slots::offset(slot);
    const Offset first{2 * step.x - (box.position[0] & 1), 2 * step.y - (box.position[1] & 1),
                       2 * step.z - (box.position[2] & 1)};
    for (int octant = 0, cousin = uncle.children.begin; octant < 8; ++octant) {
      if ((uncle.source_octants >> octant & 1) == 1)
        visit(cousin,
              Offset{first.x + (octant & 1), first.y + (octant >> 1 & 1), first.z + (octant >> 2)});
      cousin += uncle.child_octants >> octant & 1;
    }
  }
}

struct UniformBoxes {
  Span<const Box> boxes;
  Span<const Partner> partners;
  /// For each place in the tree's order, the caller's index.
  Span<const int> order;
  /// For each box, how many far pairs the boxes before it have.
  Span<const Index> first_pair;
  int size = 0;
  /// Each `size` x boxes.
  Span<double> moments, forms, work;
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

}  // namespace shiftless::detail
