#include "control/self_check.hpp"

namespace shiftless::detail {

template <class Exec>
void SampleCheck<Exec>::start(const Evaluation<Exec>& sum, const TargetErrors& errors,
                              Outputs wanted, Sampling sampling) {
  errors_ = errors;
  wanted_ = wanted;
  sampling_ = sampling;
  started_.reset();
  sampler_.start_weighing(errors, sum.results, wanted);
  // In open space, each sum has one.
  if (is_alone_ && sampling != Sampling::never && !sum.geometry.in_cell())
    start_sample(sum, ErrorNorms::small_sample);
}

template <class Exec>
CheckResult SampleCheck<Exec>::finish(const Evaluation<Exec>& sum, int vector) {
  ErrorNorms norms = estimate(sum);
  if (sampling_ == Sampling::never) return {{}, norms.worse(norms.estimate)};
  calibrations_.resize(std::max<std::size_t>(calibrations_.size(), vector + 1));
  Calibration& calibration = calibrations_[vector];
  if (sum.spectrum == nullptr) {
    calibration = {};
  } else {
    const double finer = sum.geometry.layout().range / sum.geometry.all_trees().least_side;
    const auto predicted = calibration.predict(norms, *sum.spectrum, finer);
    if (sampling_ == Sampling::when_due && predicted) return *predicted;
  }

  sample(sum, ErrorNorms::small_sample, norms);
  const bool is_largest = sampling_ == Sampling::largest;
  const bool more_may_help = is_largest || !(norms.excess_seen() > 3 || norms.is_complete());
  if (more_may_help && !norms.check().passes())
    sample(sum, is_largest ? sampler_.most : ErrorNorms::large_sample, norms);
  const CheckResult result = norms.check();
  if (result.passes()) calibration.set(norms);
  return result;
}

template <class Exec>
ErrorNorms SampleCheck<Exec>::estimate(const Evaluation<Exec>& sum) {
  TargetSums all = sampler_.finish_weighing();
  // In units of a result that is all but zero, the squares of the estimate are cut off.
  for (int i = 0; i < max_outputs; ++i) {
    while (all.error[i] > 1e100 && errors_.unit(i) < 1e250) {
      errors_.least_unit[i] = 1e50 * errors_.unit(i);
      started_.reset();
      sampler_.start_weighing(errors_, sum.results, wanted_);
      all = sampler_.finish_weighing();
    }
  }
  const auto root_mean = [&](const PerOutput& squares) {
    return PerOutput::each(
        [&](int i) { return std::sqrt(squares[i] / all.count) * errors_.unit(i); });
  };
  return {wanted_,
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
void SampleCheck<Exec>::start_sample(const Evaluation<Exec>& sum, int size) {
  started_ = sampler_.draw(sum.geometry.points(), size);
  if (may_start_in_float(sum)) return sums_.start_rough_error(sum, *started_);
  sums_.start_error(sum, *started_);
}

template <class Exec>
void SampleCheck<Exec>::sample(const Evaluation<Exec>& sum, int size, ErrorNorms& norms) {
  if (!started_) start_sample(sum, size);
  const Sample sample = std::exchange(started_, std::nullopt).value_or(Sample{});
  norms.sample_size = size;
  norms.error = sums_.result();
  if (may_start_in_float(sum)) {
    if (norms.excess_seen() <= 1) return;
    sums_.start_error(sum, sample);
    norms.error = sums_.result();
  }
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
