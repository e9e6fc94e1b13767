// The main plan's tree, aggregation and accumulation, as BilinearForms sees them.
#pragma once

#include <memory>
#include <vector>

#include "shiftless/detail/support/launch.hpp"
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
