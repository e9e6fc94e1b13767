// What is known of one charge vector's error, and what follows from it.
#pragma once

#include "control/cancellation.hpp"
#include "control/check_result.hpp"

namespace shiftless::detail {

/// Root mean squares over all targets.
struct ErrorNorms {
  /// The size of a sample that nearly always decides, and that of one that has to. They and the
  /// margins below are choices, between the cost in `benchmark control` and the misses in
  /// `unit_tests [hard]`.
  static constexpr int small_sample = 40, large_sample = 384;

  Outputs wanted;
  double tolerance = 0;
  double targets = 0;
  PerOutput result, estimate;
  /// The parts of the estimate that come from decayed levels, and from the near field.
  PerOutput decayed_estimate, near_estimate;

  /// From a sample of this size.
  PerOutput error;
  int sample_size = 0;
  /// The result if each source had a random sign. Zero until it is needed.
  PerOutput uncancelled;

  /// No result counts as less than `floor` times what it would be without cancellation.
  [[nodiscard]] PerOutput relative(const PerOutput& value, double floor) const {
    return PerOutput::each([&](int i) {
      if (!wanted[i] || value[i] == 0) return 0.0;
      const double x = value[i] / std::max(result[i], floor * uncancelled[i]);
      return std::isnan(x) ? HUGE_VAL : x;
    });
  }

  [[nodiscard]] double worse(const PerOutput& value, double floor = deepest_cancellation) const {
    return relative(value, floor).greatest();
  }

  [[nodiscard]] CheckResult check() const {
    const auto known_excess = [&](double floor) {
      return std::max(excess_seen(floor), excess_of_decayed_field(floor));
    };
    return {relative(error, 0), worse(error),
            std::max(known_excess(deepest_cancellation), excess_unseen()),
            known_excess(cancellation_floor(tolerance)),
            worse(near_estimate) > 0.7 * worse(estimate)};
  }

  [[nodiscard]] double excess_of_decayed_field(double floor = deepest_cancellation) const {
    return is_complete() ? 0 : worse(decayed_estimate, floor) / tolerance;
  }

  /// Of the error in the sample. A small one is less sure, and needs a wider margin.
  [[nodiscard]] double excess_seen(double floor = deepest_cancellation) const {
    const bool is_small = sample_size <= small_sample && !is_complete();
    return worse(error, floor) * (is_small ? 2.5 : CheckResult::margin) / tolerance;
  }

  /// A sample can overrule the estimate only so far. Targets that hold this fraction of it get a
  /// few draws; those that hold less must not matter.
  [[nodiscard]] double excess_unseen() const {
    if (is_complete()) return 0;
    const double seen_fraction = std::sqrt(1.0 * small_sample / sample_size);
    return worse(estimate) * seen_fraction / tolerance;
  }

  [[nodiscard]] bool is_complete() const { return sample_size >= targets; }
};

}  // namespace shiftless::detail
