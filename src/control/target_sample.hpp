// Draws targets by where the error is likely to be, by where the result is large, and evenly.
#pragma once

#include "control/target_errors.hpp"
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

template <class Exec>
class TargetSampler {
 public:
  static constexpr int most = 1024;

  TargetSampler(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// Returns the sums over the targets of all ranks. The arguments must last until the last draw.
  TargetSums weigh(const TargetErrors& errors, const Fields& results, Outputs wanted);

  /// One target from each of `size` stretches of equal weight; or all, if there are no more.
  Sample draw(const PointSets& points, int size);

 private:
  Exec exec_;
  const Ranks& ranks_;
  TargetErrors errors_{};
  Fields results_;
  Outputs wanted_;
  TargetSums all_;
  Buffer<Exec, TargetSums> of_leaves_{"shiftless::sample::of_leaves"};
  Buffer<Exec, double> weight_before_{"shiftless::sample::weight_before"};
  Buffer<Exec, int> places_{"shiftless::sample::places"};
  Buffer<Exec, int> source_of_{"shiftless::sample::source_of"};
  Buffer<Exec, double> factors_{"shiftless::sample::factors"};
  Buffer<Exec, double> coordinates_{"shiftless::sample::coordinates"};
};

}  // namespace shiftless::detail
