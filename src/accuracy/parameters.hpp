// From a tolerance to the errors that each approximation may make. The factors are calibrated by
// `benchmark accuracy`; docs/accuracy.md has its results.
#pragma once

#include <algorithm>
#include <cfloat>

namespace shiftless::detail {

class Accuracy {
 public:
  /// Below this, round-off in the operators outweighs what more terms would gain.
  static constexpr double limit = 1e-13;

  explicit Accuracy(double tolerance) : tolerance_(std::clamp(tolerance, limit, 1e-2)) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] double truncation() const { return 3 * tolerance_; }
  [[nodiscard]] double shared_basis() const { return 0.06 * tolerance_; }
  [[nodiscard]] double rank() const { return 0.12 * tolerance_; }
  /// Singular values below this are applied in float.
  [[nodiscard]] double float_limit() const { return 0.15 * tolerance_ / FLT_EPSILON; }
  [[nodiscard]] bool near_field_in_float() const { return tolerance_ >= 8 * FLT_EPSILON; }
  /// Lets 1 / r go by the processor's estimates, and the self-check start in float.
  [[nodiscard]] bool is_loose() const { return tolerance_ >= 1e-3; }

 private:
  double tolerance_;
};

}  // namespace shiftless::detail
