// From a tolerance to the errors that each approximation may make. The factors are calibrated by
// perf/accuracy_sweep; docs/accuracy.md has its results.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdlib>

namespace shiftless::detail {

inline double knob(const char* name, double value) { const char* s = std::getenv(name); return s ? std::atof(s) : value; }

class Accuracy {
 public:
  /// Below this, round-off in the operators outweighs what more terms would gain.
  static constexpr double limit = 3e-13;

  explicit Accuracy(double tolerance) : tolerance_(std::clamp(tolerance, limit, 1e-2)) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] double truncation() const { return knob("KP", 3) * tolerance_; }
  [[nodiscard]] double shared_basis() const { return knob("KB", 0.06) * tolerance_; }
  [[nodiscard]] double rank() const { return knob("KR", 0.12) * tolerance_; }
  /// Singular values below this are applied in float.
  [[nodiscard]] double float_limit() const { return knob("KF", 0.2) * tolerance_ / FLT_EPSILON; }
  [[nodiscard]] bool near_field_in_float() const { return tolerance_ >= knob("KN", 8) * FLT_EPSILON; }

 private:
  double tolerance_;
};

/// The most levels that may share a frame. Going j levels below it extrapolates the top mode to
/// 2^(j+1) - 1 half-sides, which magnifies round-off.
inline int span_for(int order) {
  int span = 1;
  while (span < 6 && order * std::acosh((2 << span) - 1.0) < std::log(knob("KS", 1e15))) ++span;
  return span;
}

}  // namespace shiftless::detail
