#pragma once

#include <memory>
#include <stdexcept>

#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/solver/refer_to_indices.hpp"
#include "shiftless/detail/solver/solver.hpp"

namespace shiftless {

/// Sums a kernel over sources in O(N), to a tolerance.
///
/// Arrays are Views of double or float in any strided layout. With N sources and M targets in D
/// dimensions, charges are N, dipoles N x D, the potential M and its gradient M x D. For V sets of
/// charges, each has V as its second axis. A plan keeps no pointer to them, and each call has
/// finished when it returns.
///
/// Bad input throws std::invalid_argument, a call out of order std::logic_error, a result that its
/// type cannot hold std::overflow_error, and a tolerance out of reach or a lack of memory
/// std::runtime_error. The outputs are then untouched, and the plan stays usable.
template <class ExecutionSpace, class Kernel>
class Plan {
  static_assert(Kokkos::is_execution_space<ExecutionSpace>::value,
                "shiftless: a plan's first argument must be a Kokkos execution space instance");

 public:
  /// All work goes to this instance of the execution space.
  Plan(const ExecutionSpace& exec, const Kernel& kernel, const Options& options = {})
      : Plan(exec, kernel, options, detail::Method::fastest) {}

  Plan(const ExecutionSpace& exec, const Kernel& kernel, double tolerance)
      : Plan(exec, kernel, Options{tolerance}) {}

  /// Declares that the plan will be used many times: builds the operators now where they do not
  /// depend on the points, and chooses for the speed of later sums from the first on. Without it,
  /// a plan does so from its ninth set of points.
  void prepare() { solver().prepare(); }

  /// Takes N x dimension points that are both sources and targets.
  template <class Sources>
  void set_points(const Sources& sources, const Cell& cell = {}) {
    solver().set_points(detail::refer_to_points<ExecutionSpace>(sources), {}, cell);
  }

  /// The same with M x dimension separate targets.
  template <class Sources, class Targets>
  void set_points(const Sources& sources, const Targets& targets, const Cell& cell = {}) {
    solver().set_points(detail::refer_to_points<ExecutionSpace>(sources),
                        detail::refer_to_points<ExecutionSpace>(targets), cell);
  }

  /// Scales the nearest image of each pair, until this is called again. The pairs are M x 2 indices
  /// of sources; the scales are one number or M. Both may also be on the host.
  template <class Pairs, class Scales = double>
  void set_exclusions(const Pairs& pairs, const Scales& scales = 0.0) {
    solver().set_exclusions(detail::refer_to_exclusions<ExecutionSpace>(pairs, scales));
  }

  /// Makes these sources the only targets, until this is called again; `none` goes back to all.
  /// Results then have a row for each index. The indices may also be on the host.
  template <class Indices>
  void set_active(const Indices& indices) {
    solver().set_active(detail::refer_to_indices<ExecutionSpace>(indices));
  }

  /// For a Spline: a length for each source, until this is called again. Call set_points next.
  template <class Lengths>
  void set_softening(const Lengths& lengths) {
    solver().set_softening(detail::refer_to<ExecutionSpace, detail::Entries::scalars>(lengths));
  }

  /// The same for separate targets, which else have none. `none` goes back to that.
  template <class Lengths>
  void set_target_softening(const Lengths& lengths) {
    solver().set_target_softening(
        detail::refer_to<ExecutionSpace, detail::Entries::scalars>(lengths));
  }

  /// Each target and source that are at most this far apart, as their two indices, on the host and
  /// in order. A source that is a target has a pair with itself. In a cell the radius must be less
  /// than half the shortest period.
  [[nodiscard]] std::vector<std::array<std::int64_t, 2>> pairs_within(double radius) {
    return solver().pairs_within(radius);
  }

  /// Overwrites the potential and its gradient at the targets. Either may be `none`.
  template <class Charges, class Potential, class Gradient = None>
  void evaluate(const Charges& charges, const Potential& potential, const Gradient& gradient = {}) {
    evaluate(charges, none, potential, gradient);
  }

  /// The same with dipoles; the charges may be `none`.
  template <class Charges, class Dipoles, class Potential, class Gradient>
  void evaluate(const Charges& charges, const Dipoles& dipoles, const Potential& potential,
                const Gradient& gradient) {
    solver().evaluate(
        detail::refer_to_arguments<ExecutionSpace>(charges, dipoles, potential, gradient));
  }

  /// The same with the potential's second derivatives, which are M x dimension x dimension.
  template <class Charges, class Dipoles, class Potential, class Gradient, class Hessian>
  void evaluate(const Charges& charges, const Dipoles& dipoles, const Potential& potential,
                const Gradient& gradient, const Hessian& hessian) {
    solver().evaluate(
        detail::refer_to_arguments<ExecutionSpace>(charges, dipoles, potential, gradient, hessian));
  }

  /// For Stokes: overwrites the velocity and the pressure of point forces. Either may be `none`.
  template <class Forces, class Velocity, class Pressure = None>
  void evaluate_flow(const Forces& forces, const Velocity& velocity,
                     const Pressure& pressure = {}) {
    evaluate_flow(forces, none, none, velocity, pressure);
  }

  /// The same with stresslets and their normals; the forces may be `none`.
  template <class Forces, class Stresslets, class Normals, class Velocity, class Pressure>
  void evaluate_flow(const Forces& forces, const Stresslets& stresslets, const Normals& normals,
                     const Velocity& velocity, const Pressure& pressure) {
    solver().evaluate(
        detail::refer_to_flow<ExecutionSpace>(forces, stresslets, normals, velocity, pressure));
  }

  /// Evaluates charges as above, and their virial too. The targets must be the sources.
  template <class Charges, class Potential, class Gradient = None>
  void evaluate_with_virial(const Charges& charges, const Potential& potential,
                            const Gradient& gradient = {}) {
    evaluate_with_virial(charges, none, potential, gradient);
  }

  /// The same with dipoles, and perhaps with the Hessian.
  template <class Charges, class Dipoles, class Potential, class Gradient, class Hessian = None>
  void evaluate_with_virial(const Charges& charges, const Dipoles& dipoles,
                            const Potential& potential, const Gradient& gradient,
                            const Hessian& hessian = {}) {
    detail::Arguments arguments =
        detail::refer_to_arguments<ExecutionSpace>(charges, dipoles, potential, gradient, hessian);
    arguments.with_virial = true;
    solver().evaluate(arguments);
  }

  /// The same for charges, with each one's share of the virial: N x dimension x dimension.
  template <class Charges, class Potential, class Gradient, class Shares>
  void evaluate_with_virial_shares(const Charges& charges, const Potential& potential,
                                   const Gradient& gradient, const Shares& shares) {
    detail::Arguments arguments =
        detail::refer_to_arguments<ExecutionSpace>(charges, none, potential, gradient, shares);
    std::swap(arguments.hessian, arguments.virial_shares);
    arguments.with_virial = true;
    solver().evaluate(arguments);
  }

  /// Half the sum of charge * potential + dipole . gradient in the latest evaluation, for one of
  /// its charge vectors. The targets must be the sources.
  [[nodiscard]] double energy(int vector = 0) const { return solver().energy(vector); }

  /// Minus that energy's derivative by strain, if the latest evaluation was with the virial. The
  /// strain leaves dipoles as they are.
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int vector = 0) const {
    return solver().virial(vector);
  }

  /// What the plan chose, and what the latest calls cost.
  [[nodiscard]] const Report& report() const { return solver().report(); }

 protected:
  Plan(const ExecutionSpace& exec, const Kernel& kernel, const Options& options,
       detail::Method method)
      : Plan(detail::make_solver(exec, detail::erase<ExecutionSpace>(kernel), options, method)) {}

  explicit Plan(std::unique_ptr<detail::Solver> solver) : solver_(std::move(solver)) {}

 private:
  [[nodiscard]] detail::Solver& solver() const {
    if (!solver_) throw std::logic_error("shiftless: this plan has been moved from");
    return *solver_;
  }

  std::unique_ptr<detail::Solver> solver_;
};

}  // namespace shiftless
