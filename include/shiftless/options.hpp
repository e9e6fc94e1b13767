#pragma once

namespace shiftless {

/// When a plan compares a sample of its results with a reference. See docs/accuracy.md.
enum class SelfCheck {
  /// The first, and each later one but those in a periodic cell that are like a checked one.
  as_needed,
  /// All.
  every_evaluation,
  /// None, which gives up the promise of the tolerance.
  never,
  /// Another name for `as_needed`.
  first_evaluation = as_needed
};

/// What may be rounded to float.
enum class Precision {
  /// Float wherever its rounding is within the tolerance.
  mixed,
  /// Double throughout, at an accuracy that is never lowered, so that results can be differenced.
  all_double
};

/// What a plan is made with. A value out of range throws std::invalid_argument.
struct Options {
  /// Bound on the relative L2 error of the potential, and on that of the gradient.
  double tolerance = 1e-6;
  /// When a sample of the results is checked.
  SelfCheck self_check = SelfCheck::as_needed;

  // For experts. Zero leaves the choice to the plan.

  /// Total degree of the polynomial basis.
  int order = 0;
  /// Levels that share one frame; 1 shifts at every level.
  int span = 0;
  /// Points that a box holds, among equally full neighbours, before it is split.
  int leaf_size = 0;
  /// Levels below the root of a uniform tree, to use in place of the adaptive one.
  int depth = 0;

  /// Whether anything is rounded to float.
  Precision precision = Precision::mixed;
};

/// No plan takes a smaller tolerance.
inline constexpr double tightest_tolerance = 1e-12;

}  // namespace shiftless
