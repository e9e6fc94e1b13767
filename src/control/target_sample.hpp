// Draws targets by where the error is likely to be, by where the result is large, and evenly.
#pragma once

#include "control/target_errors.hpp"
#include "support/later.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// Sums over targets. Squares are in units of the greatest result.
struct TargetSums {
  PerOutput error, decayed_error, near_error, result;
  double count = 0;

  KOKKOS_INLINE_FUNCTION void join(const TargetSums& other) {
    error.join(other.error);
    decayed_error.join(other.decayed_error);
    near_error.join(other.near_error);
    result.join(other.result);
    count += other.count;
  }
};

/// The same on all ranks, but for this rank's part.
struct Sample {
  /// This rank's sources, and all the sample's targets.
  PointSets points;
  Range own;
  /// For the own part: each target's place in the tree, and the factor that makes a sum of squares
  /// over the sample a mean over all targets.
  Span<const int> places;
  Span<const double> factors;
};

/// The chance of some targets to be drawn, times any factor.
class Weight {
 public:
  /// The estimate cannot know every cause of error, so it decides only part of a sample. One that
  /// can hold all targets takes each once.
  KOKKOS_INLINE_FUNCTION Weight(const TargetSums& all, int sample_size) {
    factors_.count = 1;
    if (all.count <= sample_size) return;
    const auto share = [](double part, double total) { return total > 1e-290 ? part / total : 0; };
    SHIFTLESS_UNROLL
    for (int i = 0; i < max_outputs; ++i) {
      factors_.error[i] = share(3, all.error[i]);
      factors_.result[i] = share(1, all.result[i]);
    }
    factors_.count = share(1, all.count);
  }

  KOKKOS_FORCEINLINE_FUNCTION double operator()(const TargetSums& of) const {
    double sum = of.count * factors_.count;
    SHIFTLESS_UNROLL
    for (int i = 0; i < max_outputs; ++i)
      sum += of.error[i] * factors_.error[i] + of.result[i] * factors_.result[i];
    return sum;
  }

 private:
  TargetSums factors_;
};

template <class Exec>
class TargetSampler {
 public:
  static constexpr int most = 1024;

  TargetSampler(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// What the arguments refer to must last until the last draw.
  void start_weighing(const TargetErrors& errors, const Fields& results, Outputs wanted);
  /// Returns the sums over the targets of all ranks. A rank that is alone may draw before this.
  TargetSums finish_weighing();

  /// One target from each of `size` stretches of equal weight; or all, if there are no more.
  Sample draw(const PointSets& points, int size);

 private:
  Exec exec_;
  const Ranks& ranks_;
  TargetErrors errors_{};
  Fields results_;
  Outputs wanted_;
  TargetSums own_;
  Later<Exec, TargetSums> all_{"shiftless::sample::sums"};
  Buffer<Exec, Weight> weight_{"shiftless::sample::weight"};
  Buffer<Exec, TargetSums> of_leaves_{"shiftless::sample::of_leaves"},
      of_pieces_{"shiftless::sample::of_pieces"};
  Buffer<Exec, double> weight_before_{"shiftless::sample::weight_before"};
  Buffer<Exec, int> places_{"shiftless::sample::places"};
  Buffer<Exec, int> source_of_{"shiftless::sample::source_of"};
  Buffer<Exec, double> factors_{"shiftless::sample::factors"};
  Buffer<Exec, double> coordinates_{"shiftless::sample::coordinates"};
};

}  // namespace shiftless::detail
