// The summation of locally bilinear forms. See docs/bilinear-forms.md.
#pragma once

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "shiftless/box_pair.hpp"
#include "shiftless/detail/paper/bilinear_kernels.hpp"

namespace shiftless {

/// Each point i has a vector v_i, and each BoxPair a bilinear form B. Computes, in O(N),
///   F_i = the sum over all points k of B(v_i, v_k),
/// with the B of the pair that holds i and k. Points in the same or adjacent leaves have none.
template <class ExecutionSpace>
class BilinearForms {
 public:
  using Vector =
      Kokkos::View<double*, typename ExecutionSpace::memory_space, Kokkos::MemoryUnmanaged>;
  using ConstVector = typename Vector::const_type;

  /// A uniform tree with `depth` levels below its root, and vectors of `size` entries.
  BilinearForms(const ExecutionSpace& exec, int dimension, int depth, int size)
      : exec_(exec), tree_(detail::make_uniform_tree(exec, dimension, depth, size)) {}

  /// Takes N x dimension points; the root becomes a cube just around them.
  template <class Points>
  void set_points(const Points& points) {
    tree_->set_points(detail::refer_to_points<ExecutionSpace>(points));
    done_ = Step::points;
  }

  [[nodiscard]] BoxPlace root() const {
    require(Step::points, "root needs set_points first");
    return {
        0, {tree_->root_center[0], tree_->root_center[1], tree_->root_center[2]}, tree_->root_side};
  }

  [[nodiscard]] std::int64_t pairs() const { return tree_->pairs; }

  /// Writes F_i to results(i), by the three steps below.
  template <class Map, class Form, class Results>
  void sum(const Map& map, const Form& form, const Results& results) {
    aggregate(map);
    interact(form);
    evaluate(map, results);
  }

  /// The upward pass. map(i, Vector v) writes the vector of point i into v, which holds zeros.
  template <class Map>
  void aggregate(const Map& map) {
    require(Step::points, "aggregate needs set_points first");
    for_each_box("shiftless::bilinear::aggregate", tree_->leaves(),
                 detail::SumLeafPoints<Vector, Map>{tree_->data, map});
    for (int level = static_cast<int>(tree_->levels.size()) - 2; level >= 0; --level)
      tree_->sum_children(level);
    done_ = Step::aggregate;
  }

  /// The downward pass. form(BoxPair, ConstVector v, Vector l) adds B v to l.
  template <class Form>
  void interact(const Form& form) {
    require(Step::aggregate, "interact needs aggregate first");
    for (int level = 0; level < static_cast<int>(tree_->levels.size()); ++level) {
      tree_->inherit_forms(level);
      for_each_box("shiftless::bilinear::interact", tree_->levels[level],
                   detail::ApplyPairForms<Vector, Form>{tree_->data, side_at(level), form});
    }
    done_ = Step::interact;
  }

  /// Writes F_i to results(i).
  template <class Map, class Results>
  void evaluate(const Map& map, const Results& results) {
    static_assert(detail::is_writable<Results>(), "shiftless: results must not be a View of const");
    require(Step::interact, "evaluate needs interact first");
    const detail::ArrayRef out =
        detail::refer_to<ExecutionSpace, detail::Entries::scalars>(results);
    if (out.rows != tree_->data.order.size() || out.columns != 1) {
      throw std::invalid_argument("shiftless: results must have one entry for each of the " +
                                  std::to_string(tree_->data.order.size()) + " points");
    }
    for_each_box("shiftless::bilinear::evaluate", tree_->leaves(),
                 detail::EvaluateLeafPoints<Vector, Map>{tree_->data, map, out});
    detail::fence(exec_);
  }

  /// In place of `evaluate`: calls visit(i, ConstVector l) with the linear form of the leaf that
  /// holds point i, to apply to any vectors, such as the derivatives of v_i.
  template <class Visit>
  void for_each_point(const Visit& visit) const {
    require(Step::interact, "for_each_point needs interact first");
    for_each_box("shiftless::bilinear::points", tree_->leaves(),
                 detail::VisitLeafPoints<ConstVector, Visit>{tree_->data, visit});
    detail::fence(exec_);
  }

  /// Calls visit(BoxPair) for all pairs, such as to store their matrices.
  template <class Visit>
  void for_each_pair(const Visit& visit) const {
    require(Step::points, "for_each_pair needs set_points first");
    for (int level = 0; level < static_cast<int>(tree_->levels.size()); ++level) {
      for_each_box("shiftless::bilinear::pairs", tree_->levels[level],
                   detail::VisitPairs<Visit>{tree_->data, side_at(level), visit});
    }
    detail::fence(exec_);
  }

 private:
  enum class Step { nothing, points, aggregate, interact };

  void require(Step step, const char* complaint) const {
    if (done_ < step) throw std::logic_error(std::string("shiftless: ") + complaint);
  }

  [[nodiscard]] double side_at(int level) const { return std::ldexp(tree_->root_side, -level); }

  template <class Kernel>
  void for_each_box(const char* label, detail::Range boxes, const Kernel& kernel) const {
    detail::for_each(label, exec_, boxes.begin, boxes.end, kernel);
  }

  ExecutionSpace exec_;
  std::unique_ptr<detail::UniformTree> tree_;
  Step done_ = Step::nothing;
};

}  // namespace shiftless
