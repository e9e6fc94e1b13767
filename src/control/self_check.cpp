#include "control/self_check.hpp"

namespace shiftless::detail {

template <class Exec>
Verdict SampleCheck<Exec>::judge(const Evaluation<Exec>& sum, int number,
                                 const TargetErrors& errors, Outputs wanted, Scrutiny scrutiny) {
  Findings findings = estimate(sum, errors, wanted);
  if (scrutiny == Scrutiny::estimate_only) return {{}, findings.worse(findings.estimate)};
  const bool in_cell = sum.lattice.periodic_axes > 0;
  if (in_cell && scrutiny == Scrutiny::usual) {
    if (const auto verdict = by_precedent(findings, number)) return *verdict;
  }

  sample(sum, Findings::small_sample, findings);
  const bool is_last_word = scrutiny == Scrutiny::last_word;
  const bool more_may_help =
      is_last_word || !(findings.excess_seen() > 3 || findings.is_complete());
  if (more_may_help && !findings.verdict().passes())
    sample(sum, is_last_word ? sampler_.most : Findings::large_sample, findings);
  const Verdict verdict = findings.verdict();
  if (in_cell && verdict.passes()) {
    precedents_.resize(std::max<std::size_t>(precedents_.size(), number + 1), Precedent{{}, {}, 0});
    precedents_[number] = {findings.relative(findings.estimate, 0), *verdict.sampled};
  }
  return verdict;
}

template <class Exec>
Findings SampleCheck<Exec>::estimate(const Evaluation<Exec>& sum, TargetErrors errors,
                                     Outputs wanted) {
  TargetSums all = sampler_.weigh(errors, sum.results.all, wanted);
  // In units of a result that is all but zero, the squares of the estimate are cut off.
  for (const auto part : {&PerOutput::potential, &PerOutput::gradient}) {
    while (all.error.*part > 1e100 && errors.inverse.*part > 1e-250) {
      errors.inverse.*part *= 1e-50;
      all = sampler_.weigh(errors, sum.results.all, wanted);
    }
  }
  const auto root_mean = [&](const PerOutput& squares) -> PerOutput {
    return {std::sqrt(squares.potential / all.count) / errors.inverse.potential,
            std::sqrt(squares.gradient / all.count) / errors.inverse.gradient};
  };
  return {wanted,
          tolerance_,
          all.count,
          root_mean(all.result),
          root_mean(all.error),
          root_mean(all.faint_error),
          root_mean(all.near_error),
          {},
          0,
          {}};
}

/// The true error follows the estimate closely only among sums that are much alike.
template <class Exec>
std::optional<Verdict> SampleCheck<Exec>::by_precedent(const Findings& findings, int number) {
  constexpr double alike = 1.25;
  if (number >= static_cast<int>(precedents_.size()) || precedents_[number].uses_left-- <= 0)
    return {};
  const Precedent& precedent = precedents_[number];
  const PerOutput estimate = findings.relative(findings.estimate, 0);
  double error = 0;
  for (const auto part : {&PerOutput::potential, &PerOutput::gradient}) {
    if (estimate.*part == 0) continue;
    const double growth = estimate.*part / precedent.estimate.*part;
    if (!(growth < alike && growth > 1 / alike)) return {};
    error = std::max(error, growth * precedent.error.*part);
  }
  const double excess = error * Verdict::margin / tolerance_;
  if (!(excess <= 1) || findings.excess_of_faint_field() > 1) return {};
  return Verdict{{}, error, excess, excess};
}

template <class Exec>
void SampleCheck<Exec>::sample(const Evaluation<Exec>& sum, int size, Findings& findings) {
  const Sample sample = sampler_.draw(sum.tree.points(), size);
  findings.sample_size = size;
  if (may_start_in_float(sum)) {
    findings.error = sums_.rough_error(sum, sample);
    if (findings.excess_seen() <= 1) return;
  }
  findings.error = sums_.error(sum, sample);
  if (findings.excess_seen() > 1 || findings.worse(findings.estimate) > 10 * tolerance_)
    find_floor(sum, findings);
}

template <class Exec>
void SampleCheck<Exec>::find_floor(const Evaluation<Exec>& sum, Findings& findings) {
  if (findings.uncancelled.potential > 0 || findings.uncancelled.gradient > 0) return;
  // Random signs would bring the excluded pairs back.
  if (sum.correction) {
    findings.uncancelled = sum.correction->of(sum.gauge).uncancelled;
    return;
  }
  const Sample sample = sampler_.draw(sum.tree.points(), Findings::small_sample);
  findings.uncancelled = sums_.uncancelled(sum, sample, 0);
  const PerOutput of_result = findings.relative(findings.uncancelled, 0);
  if (std::max(of_result.potential, of_result.gradient) * cancellation_floor(tolerance_) < 0.1)
    return;
  // The floor matters here, and one set of signs may give a few times the usual result.
  constexpr int draws = 4;
  for (int draw = 1; draw < draws; ++draw) {
    const PerOutput next = sums_.uncancelled(sum, sample, draw);
    for (const auto part : {&PerOutput::potential, &PerOutput::gradient}) {
      double& mean = findings.uncancelled.*part;
      mean = std::hypot(mean * std::sqrt(draw), next.*part) / std::sqrt(draw + 1);
    }
  }
}

template <class Exec>
bool SampleCheck<Exec>::may_start_in_float(const Evaluation<Exec>& sum) const {
  // In a deeper tree, too many pairs could be too close for float.
  constexpr int deepest = 10;
  return Accuracy(tolerance_).is_loose() && sum.lattice.periodic_axes == 0 && !sum.correction &&
         ranks_.max(sum.tree.depth()) <= deepest;
}

SHIFTLESS_COMPILE_CLASS(SampleCheck)

}  // namespace shiftless::detail
