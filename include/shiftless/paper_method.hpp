// Kajima's method exactly as printed, for study and comparison. See docs/method.md.
#pragma once

#include <cstddef>

#include "shiftless/plan.hpp"

namespace shiftless {

enum class Nodes {
  /// -2, -1, 1 and 2 in a box of side 5.
  paper,
  chebyshev
};

struct PaperOptions {
  /// Levels below the root.
  int depth = 3;
  Nodes nodes = Nodes::paper;
  /// Along each axis: 4 for the paper's nodes, or 2 to 8 Chebyshev nodes.
  int nodes_per_axis = 4;
  /// The most bytes that the matrices may take; zero for what the machine has free.
  std::size_t memory_limit = 0;
};

namespace detail {
template <class Exec>
std::unique_ptr<Summation> make_paper_solver(const Exec& exec,
                                             std::unique_ptr<AnyKernel<Exec>> kernel,
                                             const PaperOptions& options);
}  // namespace detail

/// A uniform tree, one frame, Lagrange interpolation, and a stored matrix for each pair of boxes.
/// It takes no tolerance: the nodes decide the error.
template <class ExecutionSpace, class Kernel>
class PaperMethod {
  static_assert(!detail::Definition<Kernel>::softened &&
                    detail::Definition<Kernel>::template Rule<false, false>::quantity ==
                        detail::Quantity::real,
                "shiftless: the paper's method takes no spline, Helmholtz or Stokes kernel");

 public:
  PaperMethod(const ExecutionSpace& exec, const Kernel& kernel, const PaperOptions& options = {})
      : method_(detail::make_paper_solver(exec, detail::erase<ExecutionSpace>(kernel), options)) {}

  /// Throws std::length_error, with the figure, if the matrices would not fit.
  template <class Points>
  void set_points(const Points& points) {
    method_->set_points(detail::refer_to_points<ExecutionSpace>(points), {}, {});
  }

  /// For one charge vector.
  template <class Charges, class Potential, class Gradient = None>
  void evaluate(const Charges& charges, const Potential& potential, const Gradient& gradient = {}) {
    method_->evaluate(
        detail::refer_to_arguments<ExecutionSpace>(charges, none, potential, gradient));
  }

  [[nodiscard]] const Report& report() const { return method_->report(); }

 private:
  std::unique_ptr<detail::Summation> method_;
};

}  // namespace shiftless
