// Fixed parameters cannot be both safe and cheap for all input: where the charges cancel, or crowd
// into a corner of a box, the same operators give errors a hundred times larger than usual. So a
// plan estimates where its error is, samples it there, and sums again more accurately if it has to.
#pragma once

#include "control/calibration.hpp"
#include "control/sample_sums.hpp"

namespace shiftless::detail {

/// When the self-check takes a sample.
enum class Sampling {
  never,
  /// A cell's reference is costly, and is not made again for a sum that is like a checked one.
  when_due,
  always,
  /// The accuracy cannot be raised, so the largest sample has the last word.
  largest
};

template <class Exec>
class SampleCheck {
 public:
  SampleCheck(const Exec& exec, const AnyKernel<Exec>& kernel, const Ranks& ranks, double tolerance)
      : tolerance_(tolerance),
        is_alone_(ranks.size() == 1),
        sampler_(exec, ranks),
        sums_(exec, kernel, ranks, tolerance) {}

  /// Launches all that needs no word from the sum. Only a rank that is alone may call this before
  /// the sum has finished.
  void start(const Evaluation<Exec>& sum, const TargetErrors& errors, Outputs wanted,
             Sampling sampling);
  /// Collective. Throws where no accuracy could meet the tolerance.
  CheckResult finish(const Evaluation<Exec>& sum, int vector);

  /// When the accuracy or the kind of problem changes.
  void forget() { calibrations_.clear(); }

 private:
  ErrorNorms estimate(const Evaluation<Exec>& sum);
  void start_sample(const Evaluation<Exec>& sum, int size);
  void sample(const Evaluation<Exec>& sum, int size, ErrorNorms& norms);
  void find_floor(const Evaluation<Exec>& sum, ErrorNorms& norms);
  [[nodiscard]] bool may_start_in_float(const Evaluation<Exec>& sum) const;

  double tolerance_;
  bool is_alone_;
  // Of the check that has been started.
  TargetErrors errors_{};
  Outputs wanted_;
  Sampling sampling_ = Sampling::never;
  std::optional<Sample> started_;

  TargetSampler<Exec> sampler_;
  SampleSums<Exec> sums_;
  /// For each vector.
  std::vector<Calibration> calibrations_;
};

}  // namespace shiftless::detail
