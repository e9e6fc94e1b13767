// The error that a unit charge causes at one target, on each level of a tree.
#pragma once

#include "mesh/split.hpp"
#include "operators/far_operators.hpp"
#include "pairs/near_field.hpp"

namespace shiftless::detail {

/// Of a real kernel. Slopes are in units of the length.
struct ValueAndSlope {
  double value = 0, slope = 0;
};

struct LevelError {
  double length = 0;
  /// Through a far partner.
  ValueAndSlope far;
  /// The operators resolve little of a kernel that dies away within a box, and what they miss may
  /// sit at any one target. On such a level `far` is a bound, and not a typical error.
  bool is_decayed = false;
  /// Through the rounding of a near pair.
  ValueAndSlope near;
  /// Whether `far` is the error of a cell's split instead. That acts between nearby boxes of the
  /// size of its range, and weakly throughout the root.
  bool is_of_split = false;
};

/// A pair's error is that of the processor's estimate, of float or of double. The other factors are
/// empirical: `unit_tests [hard]` holds the estimate that they give against true errors.
template <class Exec>
std::vector<LevelError> level_errors(const KernelShape& kernel, const Tree<Exec>& tree,
                                     const FarOperators<Exec>& operators,
                                     const PairPrecision& precision, const Split& split) {
  const double of_a_pair = precision.may_estimate && kernel.traits().has_estimate ? 1e-4
                           : precision.in_float                                   ? 1e-7
                                                                                  : 2e-16;
  std::vector<LevelError> errors(tree.levels().size());
  for (int level = 0; level <= tree.depth(); ++level) {
    LevelError& error = errors[level];
    const double length = error.length = tree.root().length_at(level);
    const KernelScale scale = kernel.scale(length);
    const Displacement places[2] = {{0.4, 0, 0}, {0.6, 0, 0}};
    double values[2];
    kernel.sample(length, places, 2, {}, values);
    error.near = {of_a_pair * (std::abs(scale.factor * values[0]) + std::abs(scale.constant)),
                  of_a_pair * std::abs(scale.factor * (values[0] - values[1])) * 5};

    const bool fits_range =
        length >= split.range && (length < 2 * split.range || level == tree.depth());
    if (split.range > 0 && (level == 0 || fits_range)) {
      // Boxes with a buffer hold more sources, but no more are in range.
      const double ratio = split.range / length;
      const double of_split =
          (split.is_whole ? 0.1 : 1) * split.error() * split.unit() *
          (level == 0 ? 0.1 * (split.is_whole ? lesser(ratio, 1.0) : ratio) : std::pow(ratio, 1.5));
      error.is_of_split = true;
      error.far = {0.5 * of_split, 0.6 * split.bandwidth * of_split * length / split.range};
    }
    if (!operators.frames || !operators.levels[level].operators) continue;
    const LevelOperators<Exec>& of_level = *operators.levels[level].operators;
    const double allowed = of_level.budget().tolerance * of_level.magnitude();
    error.is_decayed = of_level.kernel().is_decayed();
    const BoxKernel::Peak peak = of_level.kernel().peak();
    error.far = error.is_decayed
                    ? ValueAndSlope{lesser(12 * allowed, peak.value) * scale.factor,
                                    lesser(50 * allowed, peak.slope) * scale.factor}
                    : ValueAndSlope{0.7 * allowed * scale.factor, 5 * allowed * scale.factor};
  }
  return errors;
}

}  // namespace shiftless::detail
