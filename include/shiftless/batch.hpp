#pragma once

#include "shiftless/detail/batch/batch_solver.hpp"
#include "shiftless/plan.hpp"

namespace shiftless {

/// Sums Coulomb's, Yukawa's or the Gaussian kernel in many independent structures at once, each to
/// the tolerance. Arrays are as for a Plan. A refusal names its structure.
template <class ExecutionSpace, class Kernel>
class Batch {
 public:
  /// Throws std::invalid_argument for any other kernel.
  Batch(const ExecutionSpace& exec, const Kernel& kernel, const Options& options = {})
      : solver_(detail::make_batch_solver<ExecutionSpace>(
            exec, [kernel] { return detail::erase<ExecutionSpace>(kernel); }, options)) {}

  Batch(const ExecutionSpace& exec, const Kernel& kernel, double tolerance)
      : Batch(exec, kernel, Options{tolerance}) {}

  /// Takes the N x 3 points of all structures, one structure after the other.
  template <class Points>
  void set_points(const Points& points, const std::vector<Structure>& structures) {
    solver().set_points(detail::refer_to_points<ExecutionSpace>(points), structures);
  }

  /// Overwrites the potential and its derivatives at all points. Any of them may be `none`, and so
  /// may either the charges or the dipoles.
  template <class Charges, class Dipoles, class Potential, class Gradient, class Hessian = None>
  void evaluate(const Charges& charges, const Dipoles& dipoles, const Potential& potential,
                const Gradient& gradient, const Hessian& hessian = {}) {
    solver().evaluate(
        detail::refer_to_arguments<ExecutionSpace>(charges, dipoles, potential, gradient, hessian));
  }

  /// The same, and each structure's virial too.
  template <class Charges, class Dipoles, class Potential, class Gradient, class Hessian = None>
  void evaluate_with_virial(const Charges& charges, const Dipoles& dipoles,
                            const Potential& potential, const Gradient& gradient,
                            const Hessian& hessian = {}) {
    detail::Arguments arguments =
        detail::refer_to_arguments<ExecutionSpace>(charges, dipoles, potential, gradient, hessian);
    arguments.with_virial = true;
    solver().evaluate(arguments);
  }

  /// Of one structure and one charge vector of the latest evaluation, as a Plan defines it.
  [[nodiscard]] double energy(int structure, int vector = 0) const {
    return solver().energy(structure, vector);
  }

  /// The same, if that evaluation was with the virial.
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int structure, int vector = 0) const {
    return solver().virial(structure, vector);
  }

 private:
  [[nodiscard]] detail::BatchSolver& solver() const {
    if (!solver_) throw std::logic_error("shiftless: this batch has been moved from");
    return *solver_;
  }

  std::unique_ptr<detail::BatchSolver> solver_;
};

}  // namespace shiftless
