// The accuracy that the last points needed is where the next ones start, so that a time loop sums
// once in each step.
#pragma once

#include "control/check_result.hpp"

namespace shiftless::detail {

/// What tells one problem from another, though not one time step from the next.
struct ProblemKind {
  double sources = 0, targets = 0;
  int periodic_axes = 0;

  [[nodiscard]] bool is_like(const ProblemKind& other) const {
    const auto alike = [](double a, double b) { return std::abs(a - b) <= 0.1 * std::max(a, b); };
    return alike(sources, other.sources) && alike(targets, other.targets) &&
           periodic_axes == other.periodic_axes;
  }
};

class AccuracyMemory {
 public:
  explicit AccuracyMemory(const Accuracy& plain) : plain_(plain), needed_(plain) {}

  [[nodiscard]] bool knows(const ProblemKind& kind) const { return kind.is_like(kind_); }

  /// What new points start with: less than before, if all sums had room for that. Who asks for
  /// double wants no such jumps.
  [[nodiscard]] Accuracy for_points(const ProblemKind& kind) const {
    if (!knows(kind)) return plain_;
    if (!plain_.allows_float() || wait_ > 0 || greatest_excess_ == 0) return needed_;
    const double spare = std::clamp(Accuracy::steps_for(0.5 / greatest_excess_), 0.0, 100.0);
    // Only a trial can tell whether float will do again.
    return plain_.raised(needed_.raised(-static_cast<int>(spare)).steps());
  }

  void start(const ProblemKind& kind, const Accuracy& accuracy) {
    if (!knows(kind)) *this = AccuracyMemory(plain_);
    kind_ = kind;
    on_trial_ = accuracy.differs_from(std::exchange(needed_, accuracy));
    wait_ = std::max(wait_ - 1, 0);
    greatest_excess_ = 0;
  }

  /// A sum has ended at this accuracy. A trial `is_dear` if each level would need new operators.
  void note(const Accuracy& accuracy, const CheckResult& result, bool is_dear) {
    if (accuracy.differs_from(needed_)) {
      // Each trial that fails costs a second sum, so the next one comes later.
      if (std::exchange(on_trial_, false) || accuracy.insists_on_double() || is_dear)
        wait_ = patience_ = std::min(4 * patience_, 1024);
      needed_ = accuracy;
      greatest_excess_ = 0;
    }
    greatest_excess_ = std::max(greatest_excess_, result.excess);
  }

 private:
  Accuracy plain_, needed_;
  ProblemKind kind_;
  /// Of the sums at the present points. Zero charges leave it at zero, and prove nothing.
  double greatest_excess_ = 0;
  bool on_trial_ = false;
  int wait_ = 0, patience_ = 4;
};

}  // namespace shiftless::detail
