#include "accuracy/self_check.hpp"

#include "accuracy/cancellation.hpp"
#include "accuracy/parameters.hpp"

namespace shiftless::detail {

namespace {

/// The greatest ratio of an error to its result. No result counts as less than `floor` times what
/// it would be without cancellation.
PerOutput worst_ratios(const std::vector<SampledError>& errors, Outputs wanted, double floor,
                       PerOutput SampledError::*kind = &SampledError::error) {
  PerOutput worst;
  for (const SampledError& one : errors) {
    for (const auto part : {&PerOutput::potential, &PerOutput::gradient}) {
      if (!(part == &PerOutput::potential ? wanted.potential : wanted.gradient) ||
          one.*kind.*part == 0)
        continue;
      const double ratio =
          one.*kind.*part / std::max(one.result.*part, floor * one.uncancelled.*part);
      worst.*part = std::isnan(ratio) ? INFINITY : std::max(worst.*part, ratio);
    }
  }
  return worst;
}

Verdict verdict_on(const std::vector<SampledError>& errors, Outputs wanted, double tolerance) {
  const auto worse = [&](double floor) {
    const PerOutput ratios = worst_ratios(errors, wanted, floor);
    return std::max(ratios.potential, ratios.gradient);
  };
  return {tolerance, worst_ratios(errors, wanted, 0), worse(deepest_cancellation),
          worse(cancellation_floor(tolerance))};
}

double unseen_error(const std::vector<SampledError>& errors, Outputs wanted, double tolerance) {
  // A lattice of equal charges has no gradient, but it does have a potential.
  return std::max(
      worst_ratios(errors, wanted, deepest_cancellation, &SampledError::unseen).potential,
      worst_ratios(errors, wanted, cancellation_floor(tolerance), &SampledError::unseen).gradient);
}

}  // namespace

template <class Exec>
Verdict SampleCheck<Exec>::judge(const Evaluation<Exec>& sum, Outputs wanted,
                                 const SumInCell& sum_in_cell) {
  sample_.choose(sum);
  if (may_start_in_float(sum)) {
    sample_.sum_in_float(sum);
    const Verdict verdict = verdict_on(sample_.compare(sum), wanted, tolerance_);
    if (verdict.passes()) return verdict;
  }
  if (sum.cell.periodic_axes() > 0) {
    sample_.sum_in_cell(sum, sum_in_cell);
  } else {
    sample_.sum_in_double(sum);
  }
  std::vector<SampledError> errors = sample_.compare(sum);
  if (!verdict_on(errors, wanted, tolerance_).passes() ||
      unseen_error(errors, wanted, tolerance_) > tolerance_) {
    sample_.sum_without_cancellation(sum);
    errors = sample_.compare(sum);
  }
  if (const double unseen = unseen_error(errors, wanted, tolerance_); unseen > tolerance_) {
    refuse<std::runtime_error>(
        "the net charge cancels against its background, which leaves a relative round-off of up "
        "to ",
        unseen, ", above the tolerance of ", tolerance_);
  }
  return verdict_on(errors, wanted, tolerance_);
}

template <class Exec>
bool SampleCheck<Exec>::may_start_in_float(const Evaluation<Exec>& sum) const {
  // In a deeper tree, too many pairs could be too close for float.
  constexpr int deepest = 10;
  return Accuracy(tolerance_).is_loose() && sum.cell.periodic_axes() == 0 &&
         ranks_.max(sum.tree.depth()) <= deepest;
}

#define SHIFTLESS_COMPILE(Exec) template class SampleCheck<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
