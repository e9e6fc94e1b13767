// From a tolerance to the errors that each approximation may make. The factors are calibrated by
// `benchmark accuracy`; docs/accuracy.md has its results.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "operators/error_budget.hpp"
#include "passes/near_field.hpp"

namespace shiftless::detail {

class Accuracy {
 public:
  /// Below this, round-off in the operators outweighs what more terms would gain.
  static constexpr double limit = 1e-13;

  explicit Accuracy(double tolerance) : tolerance_(std::clamp(tolerance, limit, 1e-2)) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] Accuracy raised(int powers_of_ten) const {
    return Accuracy(tolerance_ / std::pow(10.0, powers_of_ten));
  }

  [[nodiscard]] ErrorBudget of_operators() const {
    return {tolerance_, 3 * tolerance_, 0.06 * tolerance_, 0.12 * tolerance_,
            0.15 * tolerance_ / FLT_EPSILON};
  }

  /// The fields of a cell's nearest images are large and mostly cancel, which float's rounding does
  /// not. They act on the coarse levels, where more accurate operators cost next to nothing.
  [[nodiscard]] std::vector<ErrorBudget> of_levels(const Root& root,
                                                   const std::vector<Level>& levels) const {
    Index all_pairs = 0;
    for (const Level& level : levels) all_pairs += level.far_pairs;
    std::vector<ErrorBudget> budgets;
    for (int level = 0; level < static_cast<int>(levels.size()); ++level) {
      const bool is_coarse = level == root.grid_level || 20 * levels[level].far_pairs < all_pairs;
      const bool needs_more = root.periodic() && is_coarse && near_field_in_float();
      budgets.push_back(raised(needs_more ? 1 : 0).of_operators());
    }
    return budgets;
  }

  [[nodiscard]] PairPrecision of_pairs() const {
    return {tolerance_, near_field_in_float(), is_loose()};
  }

  [[nodiscard]] bool near_field_in_float() const { return tolerance_ >= 8 * FLT_EPSILON; }
  /// Lets 1 / r go by the processor's estimates, and the self-check start in float.
  [[nodiscard]] bool is_loose() const { return tolerance_ >= 1e-3; }

 private:
  double tolerance_;
};

}  // namespace shiftless::detail
