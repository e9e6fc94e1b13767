#include "shiftless/detail/paper/uniform_tree.hpp"

#include "geometry/tree.hpp"
#include "paper/plain_sums.hpp"
#include "solver/checks.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
Index number_pairs(const Exec& exec, Span<const Box> boxes, Span<const Partner> partners,
                   Span<Index> first_pair) {
  return scan(
      "shiftless::bilinear::number_pairs", exec, 0, first_pair.size(),
      KOKKOS_LAMBDA(Index box, Index & sum, bool final) {
        if (final) first_pair[box] = sum;
        for_each_cousin(boxes, partners, boxes[box],
                        [&](int, Offset offset) { sum += int{!offset.adjacent()}; });
      });
}

template <class Exec>
class UniformTreeOn final : public UniformTree {
 public:
  UniformTreeOn(const Exec& exec, int dimension, int depth, int size)
      : exec_(exec), dimension_(dimension), depth_(depth), size_(size) {}

  void set_points(const ArrayRef& points) override {
    const Bounds bounds = checked_bounds(exec_, "points", points, dimension_);
    data = {};
    levels.clear();
    pairs = 0;
    if (points.rows == 0) return;

    Timings unused;
    tree_.build(exec_, {{points}}, place_root(bounds, {}), {1, depth_}, unused);
    const Index boxes = tree_.boxes().size();
    const Span<Index> first_pair = first_pair_.resize(exec_, boxes);
    const Span<double> all = moments_.resize(exec_, 3 * boxes * size_);
    pairs = number_pairs(exec_, tree_.boxes(), tree_.partners(), first_pair);
    data = {tree_.boxes(),
            tree_.partners(),
            tree_.sources().order(),
            first_pair,
            size_,
            all.column(0, boxes * size_),
            all.column(1, boxes * size_),
            all.column(2, boxes * size_)};
    for (const Level& level : tree_.levels()) levels.push_back(level.boxes);
    for (int axis = 0; axis < 3; ++axis) root_center[axis] = tree_.root().center[axis].high;
    root_side = tree_.root().side;
  }

  void sum_children(int level) override {
    detail::sum_children(exec_, data.boxes, levels[level], data.moments, size_);
  }

  void inherit_forms(int level) override {
    if (level == 0) {
      fill(exec_, data.forms.column(0, size_), 0.0);
    } else {
      detail::inherit_forms(exec_, data.boxes, levels[level], data.forms, size_);
    }
  }

 private:
  Exec exec_;
  int dimension_, depth_, size_;
  Tree<Exec> tree_;
  Buffer<Exec, Index> first_pair_{"shiftless::bilinear::first_pair"};
  Buffer<Exec, double> moments_{"shiftless::bilinear::moments"};
};

}  // namespace

template <class Exec>
std::unique_ptr<UniformTree> make_uniform_tree(const Exec& exec, int dimension, int depth,
                                               int size) {
  require_between("dimension", dimension, 2, 3);
  require_between("depth", depth, 1, greatest_uniform_depth);
  require_between("size", size, 1, 1 << 20);
  return std::make_unique<UniformTreeOn<Exec>>(exec, dimension, depth, size);
}

SHIFTLESS_COMPILE_FUNCTION(make_uniform_tree)

}  // namespace shiftless::detail
