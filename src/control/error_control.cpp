#include "control/error_control.hpp"

#include "control/excluded_rounding.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
const Outcome<Exec>& ErrorControl<Exec>::evaluate(const Request& request, const OnSum& on_sum) {
  tuner_.recover();
  const CheckResult result = sum_until_accurate(request, on_sum);
  tuner_.note(result);
  Report& report = setup_.report;
  report.estimated_error = result.error;
  const Outputs wanted = outputs_wanted_by(request.arguments);
  if (result.sampled && wanted[0]) report.sampled_potential_error = (*result.sampled)[0];
  if (result.sampled && wanted[1]) report.sampled_gradient_error = (*result.sampled)[1];
  return outcome_;
}

template <class Exec>
CheckResult ErrorControl<Exec>::sum_until_accurate(const Request& request, const OnSum& on_sum) {
  const Options& options = setup_.options;
  const Outputs wanted = outputs_wanted_by(request.arguments);
  const Sampling sampling = options.self_check == SelfCheck::never ? Sampling::never
                            : options.self_check == SelfCheck::every_evaluation
                                ? Sampling::always
                                : Sampling::when_due;
  const Accuracy before = tuner_.accuracy();
  while (true) {
    sum_.start(setup_.geometry, request, outcome_);
    // One wait then serves both. Several ranks first have to agree on the results' unit.
    const bool checks_ahead = setup_.ranks.size() == 1 && tuner_.has_far_field();
    if (checks_ahead) start_check(request, 0, sampling);
    sum_.finish(setup_.geometry, request, outcome_);
    on_sum(outcome_.results);
    // A result that overflows is refused for that.
    if (outcome_.results.overflows(wanted)) return {};
    require_small_rounding(setup_.exec, setup_.ranks, outcome_.results, request.corrections,
                           setup_.geometry.layout().points.targets, wanted, options.tolerance);
    if (!tuner_.has_far_field()) {
      const CheckResult result = virial_check_.check_exact(outcome_.virials);
      if (result.excess_at_limit > 1) give_up(result);
      return CheckResult::of_exact_sum();
    }
    if (!checks_ahead) start_check(request, 0, sampling);
    CheckResult result = finish_check(request, sampling);
    if (result.passes()) return result;
    if (tuner_.improve(result)) continue;

    start_check(request, 0, Sampling::largest);
    result = finish_check(request, Sampling::largest);
    if (result.excess_at_limit <= 1) return result;
    tuner_.try_accuracy(before);
    give_up(result);
  }
}

template <class Exec>
Evaluation<Exec> ErrorControl<Exec>::evaluation(const Request& request, int vector) const {
  const bool has_spectrum = vector < static_cast<int>(outcome_.spectra.size());
  return {setup_.geometry,
          tuner_.parameters().mesh.bandwidth,
          request.sources.part(vector),
          outcome_.results.fields().part(vector),
          request.corrections.empty() ? nullptr : &request.corrections[vector],
          has_spectrum ? &outcome_.spectra[vector] : nullptr};
}

template <class Exec>
void ErrorControl<Exec>::start_check(const Request& request, int vector, Sampling sampling) {
  if (vector == request.sources.vectors) return;
  const TimedRegion region(setup_.exec, "shiftless::self_check", setup_.report.seconds.self_check);
  const Tree<Exec>& tree = setup_.geometry.tree();
  const auto changes = tuner_.changes();
  if (changes.of_parameters != seen_.of_parameters)
    estimate_.set_operators(sum_.kernel(), tree, sum_.operators(), tuner_.parameters().pairs,
                            sum_.split());
  if (changes.of_problem != seen_.of_problem) sample_check_.forget();
  seen_ = changes;

  const Evaluation<Exec> one = evaluation(request, vector);
  const Span<const double> moments = outcome_.moment_squares.span();
  const TargetErrors errors = estimate_.of_targets(
      tree, one.sources, moments.column(vector, moments.size() / request.sources.vectors),
      one.results.parts, outcome_.results.greatest_for_kernels(vector));
  sample_check_.start(one, errors, outputs_wanted_by(request.arguments), sampling);
}

template <class Exec>
CheckResult ErrorControl<Exec>::finish_check(const Request& request, Sampling sampling) {
  double& seconds = setup_.report.seconds.self_check;
  CheckResult worst;
  for (int vector = 0; vector < request.sources.vectors; ++vector) {
    if (vector > 0) start_check(request, vector, sampling);
    const TimedRegion region(setup_.exec, "shiftless::self_check", seconds);
    worst.join(sample_check_.finish(evaluation(request, vector), vector));
  }
  if (sampling == Sampling::never) return worst;
  const TimedRegion region(setup_.exec, "shiftless::self_check", seconds);
  return virial_check_.check(worst, outcome_.virials, sum_.split(), setup_.geometry.lattice(),
                             [&] { return better_virials(request); });
}

/// Ten times as accurate, which measures the error to a tenth.
template <class Exec>
std::vector<Virial> ErrorControl<Exec>::better_virials(const Request& request) {
  const Accuracy own = tuner_.accuracy();
  if (own.is_highest() || !tuner_.set_accuracy(own.raised(Accuracy::steps_per_decade))) return {};
  sum_.start(setup_.geometry, request, reference_);
  sum_.finish(setup_.geometry, request, reference_);
  tuner_.set_accuracy(own);
  return reference_.virials;
}

template <class Exec>
void ErrorControl<Exec>::give_up(const CheckResult& result) const {
  if (result.is_due_to_virial) {
    refuse<std::runtime_error>(
        "the terms of the virial cancel so far that its error may be ",
        result.excess_at_limit * VirialCheck::allowance / CheckResult::margin,
        " times the tolerance of ", setup_.options.tolerance,
        ", and no higher accuracy can be reached for this input");
  }
  const bool is_seen = result.error * CheckResult::margin > setup_.options.tolerance;
  refuse<std::runtime_error>(
      is_seen ? text("a sample of the results has a relative error of ", result.error, ",")
              : "the kernel has all but died away at the targets, so that their error may be",
      " above half the tolerance of ", setup_.options.tolerance,
      has_expert_accuracy(setup_.options)
          ? ": leave order and span automatic, or set self_check to never"
          : ", and no higher accuracy can be reached for this input");
}

SHIFTLESS_COMPILE_CLASS(ErrorControl)

}  // namespace shiftless::detail
