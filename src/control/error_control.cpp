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
    sum_.evaluate(setup_.geometry, request, outcome_);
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
    CheckResult result = check(request, sampling);
    if (result.passes()) return result;
    if (tuner_.improve(result)) continue;

    result = check(request, Sampling::largest);
    if (result.excess_at_limit <= 1) return result;
    tuner_.try_accuracy(before);
    give_up(result);
  }
}

template <class Exec>
CheckResult ErrorControl<Exec>::check(const Request& request, Sampling sampling) {
  const TimedRegion region(setup_.exec, "shiftless::self_check", setup_.report.seconds.self_check,
                           Wait::no);
  const Geometry<Exec>& geometry = setup_.geometry;
  const Parameters parameters = tuner_.parameters();
  const auto changes = tuner_.changes();
  if (changes.of_parameters != seen_.of_parameters)
    estimate_.set_operators(sum_.kernel(), geometry.tree(), sum_.operators(), parameters.pairs,
                            sum_.split());
  if (changes.of_problem != seen_.of_problem) sample_check_.forget();
  seen_ = changes;

  CheckResult worst;
  for (int v = 0; v < request.sources.vectors; ++v) {
    const Evaluation<Exec> one{geometry,
                               parameters.mesh.bandwidth,
                               request.sources.part(v),
                               outcome_.results.fields().part(v),
                               request.corrections.empty() ? nullptr : &request.corrections[v],
                               outcome_.spectra.empty() ? nullptr : &outcome_.spectra[v]};
    const PerOutput greatest = outcome_.results.greatest(v);
    const TargetErrors errors = estimate_.of_targets(
        geometry.tree(), one.sources,
        outcome_.moment_squares.span().column(v, geometry.tree().boxes().size()), one.results.parts,
        PerOutput::each([&](int i) { return 1 / greatest[i]; }));
    worst.join(sample_check_.check(one, v, errors, outputs_wanted_by(request.arguments), sampling));
  }
  if (sampling == Sampling::never) return worst;
  return virial_check_.check(worst, outcome_.virials, sum_.split(), geometry.lattice(),
                             [&] { return better_virials(request); });
}

/// Ten times as accurate, which measures the error to a tenth.
template <class Exec>
std::vector<Virial> ErrorControl<Exec>::better_virials(const Request& request) {
  const Accuracy own = tuner_.accuracy();
  if (own.is_highest() || !tuner_.set_accuracy(own.raised(Accuracy::steps_per_decade))) return {};
  sum_.evaluate(setup_.geometry, request, reference_);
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
