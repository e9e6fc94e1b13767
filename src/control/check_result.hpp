#pragma once

#include <algorithm>
#include <cmath>

#include "control/parameters.hpp"

namespace shiftless::detail {

/// What the self-check has found. Errors are relative, and the worst of the vectors and outputs.
struct CheckResult {
  /// A sample may understate the error, so it has to stay this far below the tolerance.
  static constexpr double margin = 2;

  /// Relative to the result alone. Absent if no sample was taken.
  std::optional<PerOutput> sampled;
  /// The best figure there is, with the floor for results that cancel.
  double error = 0;
  /// By which factor the error, or the room that the estimate leaves for one, is too large.
  double excess = 0;
  /// The same where the accuracy cannot be raised, and round-off sets a higher floor.
  double excess_at_limit = 0;
  /// Whether the estimate has more from the near field's rounding than from the far field.
  bool is_due_to_pairs = false;
  /// Whether the excess is that of the virial.
  bool is_due_to_virial = false;

  /// It has all the room to spare, where a sum of zeros proves nothing.
  static CheckResult of_exact_sum() { return {{}, 0, DBL_MIN}; }

  [[nodiscard]] bool passes() const { return excess <= 1; }

  /// Aims well within the bound, but no further than a wild figure should take a plan.
  [[nodiscard]] Accuracy next_accuracy(const Accuracy& accuracy) const {
    if (is_due_to_pairs && accuracy.near_field_in_float() && !accuracy.is_loose())
      return accuracy.with_pairs_in_double();
    return accuracy.raised(
        static_cast<int>(std::ceil(Accuracy::steps_for(std::min(1.5 * excess, 1e4)))));
  }

  void join(const CheckResult& other) {
    if (other.sampled) {
      const PerOutput own = sampled.value_or(PerOutput{});
      sampled = PerOutput::each([&](int i) { return std::max(own[i], (*other.sampled)[i]); });
    }
    if (other.excess > excess)
      is_due_to_pairs = other.is_due_to_pairs, is_due_to_virial = other.is_due_to_virial;
    error = std::max(error, other.error);
    excess = std::max(excess, other.excess);
    excess_at_limit = std::max(excess_at_limit, other.excess_at_limit);
  }
};

}  // namespace shiftless::detail
