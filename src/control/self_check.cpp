#include "control/self_check.hpp"

namespace shiftless::detail {

template <class Exec>
CheckResult SampleCheck<Exec>::check(const Evaluation<Exec>& sum, int vector,
                                     const TargetErrors& errors, Outputs wanted,
                                     Sampling sampling) {
  ErrorNorms norms = estimate(sum, errors, wanted);
  if (sampling == Sampling::never) return {{}, norms.worse(norms.estimate)};
  calibrations_.resize(std::max<std::size_t>(calibrations_.size(), vector + 1));
  Calibration& calibration = calibrations_[vector];
  if (sum.spectrum == nullptr) {
    calibration = {};
  } else {
    const double finer = sum.geometry.layout().range / sum.geometry.all_trees().least_side;
    const auto predicted = calibration.predict(norms, *sum.spectrum, finer);
    if (sampling == Sampling::when_due && predicted) return *predicted;
  }

  sample(sum, ErrorNorms::small_sample, norms);
  const bool is_largest = sampling == Sampling::largest;
  const bool more_may_help = is_largest || !(norms.excess_seen() > 3 || norms.is_complete());
  if (more_may_help && !norms.check().passes())
    sample(sum, is_largest ? sampler_.most : ErrorNorms::large_sample, norms);
  const CheckResult result = norms.check();
  if (result.passes()) calibration.set(norms);
  return result;
}

template <class Exec>
ErrorNorms SampleCheck<Exec>::estimate(const Evaluation<Exec>& sum, TargetErrors errors,
                                       Outputs wanted) {
  TargetSums all = sampler_.weigh(errors, sum.results, wanted);
  // In units of a result that is all but zero, the squares of the estimate are cut off.
  for (int i = 0; i < max_outputs; ++i) {
    while (all.error[i] > 1e100 && errors.inverse[i] > 1e-250) {
      errors.inverse[i] *= 1e-50;
      all = sampler_.weigh(errors, sum.results, wanted);
    }
  }
  const auto root_mean = [&](const PerOutput& squares) {
    return PerOutput::each(
        [&](int i) { return std::sqrt(squares[i] / all.count) / errors.inverse[i]; });
  };
  return {wanted,
          tolerance_,
          all.count,
          root_mean(all.result),
          root_mean(all.error),
          root_mean(all.decayed_error),
          root_mean(all.near_error),
          {},
          0,
          {}};
}

template <class Exec>
void SampleCheck<Exec>::sample(const Evaluation<Exec>& sum, int size, ErrorNorms& norms) {
  const Sample sample = sampler_.draw(sum.geometry.points(), size);
  norms.sample_size = size;
  if (may_start_in_float(sum)) {
    norms.error = sums_.rough_error(sum, sample);
    if (norms.excess_seen() <= 1) return;
  }
  norms.error = sums_.error(sum, sample);
  if (norms.excess_seen() > 1 || norms.worse(norms.estimate) > 10 * tolerance_)
    find_floor(sum, norms);
}

template <class Exec>
void SampleCheck<Exec>::find_floor(const Evaluation<Exec>& sum, ErrorNorms& norms) {
  if (norms.uncancelled.greatest() > 0) return;
  // Random signs would bring the excluded pairs back.
  if (sum.correction) {
    norms.uncancelled = sum.correction->uncancelled;
    return;
  }
  const Sample sample = sampler_.draw(sum.geometry.points(), ErrorNorms::small_sample);
  norms.uncancelled = sums_.uncancelled(sum, sample, 0);
  const PerOutput of_result = norms.relative(norms.uncancelled, 0);
  if (of_result.greatest() * cancellation_floor(tolerance_) < 0.1) return;
  // The floor matters here, and one set of signs may give a few times the usual result.
  constexpr int draws = 4;
  for (int draw = 1; draw < draws; ++draw) {
    const PerOutput next = sums_.uncancelled(sum, sample, draw);
    for (int i = 0; i < max_outputs; ++i) {
      double& mean = norms.uncancelled[i];
      mean = std::hypot(mean * std::sqrt(draw), next[i]) / std::sqrt(draw + 1);
    }
  }
}

template <class Exec>
bool SampleCheck<Exec>::may_start_in_float(const Evaluation<Exec>& sum) const {
  // In a deeper tree, too many pairs could be too close for float.
  constexpr int deepest = 10;
  return Accuracy(Options{tolerance_}).is_loose() && !sum.geometry.in_cell() && !sum.correction &&
         sum.geometry.all_trees().depth <= deepest;
}

SHIFTLESS_COMPILE_CLASS(SampleCheck)

}  // namespace shiftless::detail
