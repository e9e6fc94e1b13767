#include "shiftless/detail/paper/uniform_tree.hpp"

#include "geometry/tree.hpp"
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

/// Within a frame, a box's moments are the plain sum of its children's.
template <class Exec>
void sum_moments(const Exec& exec, Span<const Box> boxes, Range level, Span<double> moments,
                 int size) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const int box = level.begin + team.league_rank();
    const Range children = boxes[box].children;
    const Span<double> sum = moments.column(box, size);
    for (int child = children.begin; child < children.end; ++child) {
      const Span<const double> part = moments.column(child, size);
      const bool is_first = child == children.begin;
      team_for<Exec>(team, size, [&](int i) { sum[i] = is_first ? part[i] : sum[i] + part[i]; });
    }
  };
  for_each_team("shiftless::aggregate::children", exec, level.size(), 0, body);
}

/// And its form starts from its parent's.
template <class Exec>
void copy_parents(const Exec& exec, Span<const Box> boxes, Range level, Span<double> forms,
                  int size) {
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const int box = level.begin + team.league_rank();
    const Span<double> form = forms.column(box, size);
    const Span<const double> parent = forms.column(boxes[box].parent, size);
    team_for<Exec>(team, size, [&](int i) { form[i] = parent[i]; });
  };
  for_each_team("shiftless::accumulate::parent", exec, level.size(), 0, body);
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
    sum_moments(exec_, data.boxes, levels[level], data.moments, size_);
  }

  void inherit_forms(int level) override {
    if (level == 0) return fill(exec_, data.forms.column(0, size_), 0.0);
    copy_parents(exec_, data.boxes, levels[level], data.forms, size_);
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
