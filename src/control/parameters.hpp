// From a tolerance to the errors that each approximation may make. The factors are calibrated by
// `benchmark accuracy`; docs/accuracy.md has its results.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "control/back_end_costs.hpp"
#include "mesh/mesh_shape.hpp"
#include "operators/error_budget.hpp"
#include "pairs/near_field.hpp"
#include "shiftless/options.hpp"

namespace shiftless::detail {

/// The user's tolerance, tightened by some steps.
class Accuracy {
 public:
  /// Below this, round-off in the operators outweighs what more terms would gain.
  static constexpr double limit = 1e-13;
  static constexpr int steps_per_decade = 2;

  explicit Accuracy(const Options& options)
      : given_(std::min(options.tolerance, 1e-2)),
        allows_float_(options.precision == Precision::mixed) {}

  [[nodiscard]] int steps() const { return steps_; }
  [[nodiscard]] double tolerance() const {
    return std::max(given_ / std::pow(10.0, 1.0 * steps_ / steps_per_decade), limit);
  }
  [[nodiscard]] bool is_highest() const { return tolerance() <= 1.01 * limit; }

  /// No further than the limit; or lowered, no further than the user's tolerance.
  [[nodiscard]] Accuracy raised(int steps) const {
    Accuracy result = *this;
    result.steps_ = std::max(steps_ + std::min(steps, 0), 0);
    for (int step = 0; step < steps && !result.is_highest(); ++step) ++result.steps_;
    return result;
  }

  [[nodiscard]] bool allows_float() const { return allows_float_; }
  [[nodiscard]] bool insists_on_double() const { return insists_on_double_; }
  [[nodiscard]] Accuracy with_pairs_in_double() const {
    Accuracy result = *this;
    result.insists_on_double_ = true;
    return result;
  }

  [[nodiscard]] bool differs_from(const Accuracy& other) const {
    return steps_ != other.steps_ || insists_on_double_ != other.insists_on_double_;
  }

  /// The steps that make an error this many times smaller, in fractions.
  static double steps_for(double factor) { return steps_per_decade * std::log10(factor); }

  [[nodiscard]] ErrorBudget of_operators(const KernelTraits& kernel) const {
    // The factors are fitted to ordinary input in space. Close pairs add less to the result in the
    // plane, and less still if the kernel is a logarithm or bounded. And the more steps an input
    // needs, the less ordinary it is.
    const bool is_bounded = kernel.finite_at_zero && kernel.softening == 0;
    const int in_plane = kernel.periodic == KernelTraits::Periodic::logarithm ? 8 : 4;
    const int caution = is_bounded ? 6 : kernel.dimension == 2 ? in_plane : std::min(steps_, 4);
    const double aim = tolerance() * std::pow(0.8, caution);
    ErrorBudget budget;
    budget.tolerance = aim;
    // The higher the order, the thinner the layer at a box's faces in which its error lies.
    budget.truncation = (1.5 - 0.75 * std::log10(aim)) * aim;
    budget.shared_basis = 0.15 * aim;
    budget.box_rank = 0.12 * std::max(aim, limit);
    budget.family_rank = aim;
    // A flow's sums cancel by the ratio of the root's side to a box's, but their rounding does not.
    if (allows_float_)
      budget.float_limit = (kernel.quantity == Quantity::flow ? 0.003 : 0.1) * aim / FLT_EPSILON;
    return budget;
  }

  /// Rounding may err as much as the split. Like the pairs, the mesh stays in float for another
  /// decade.
  [[nodiscard]] MeshAccuracy of_mesh() const {
    const double lower = raised(-steps_per_decade).bandwidth();
    return {bandwidth(), near_field_in_float() ? lower * std::exp(-lower) : 0};
  }

  [[nodiscard]] PairPrecision of_pairs(const KernelTraits& kernel) const {
    const bool in_float = near_field_in_float() && costs_of(kernel).float_pays();
    return {std::max(tolerance(), in_float ? float_pairs : 0), in_float, in_float && is_loose()};
  }

  /// Steps are taken for the far field's sake, so the pairs stay in float for another decade.
  [[nodiscard]] bool near_field_in_float() const {
    return allows_float_ && given_ >= float_pairs && tolerance() >= float_pairs / 10 &&
           !insists_on_double_;
  }
  /// Lets 1 / r go by the processor's estimates, and the self-check start in float.
  [[nodiscard]] bool is_loose() const { return tolerance() >= 1e-3; }

 private:
  /// Of a cell's split, whose gradient errs by a factor of the bandwidth more. Fitted to water.
  [[nodiscard]] double bandwidth() const {
    const double of_potential = -std::log(tolerance());
    return of_potential + std::log(1.7 * of_potential);
  }

  /// What the worst pair in float is good for.
  static constexpr double float_pairs = 8 * FLT_EPSILON;

  double given_;
  bool allows_float_;
  int steps_ = 0;
  bool insists_on_double_ = false;
};

}  // namespace shiftless::detail
