#include "accuracy/self_check.hpp"

#include "accuracy/cancellation.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void CheckedSum<Exec>::operator()(const Arguments& arguments) {
  // A call with no output asks for the energy.
  wanted_ = {arguments.potential.present || !arguments.gradient.present,
             arguments.gradient.present};
  sum_and_summarise(arguments);
  if (is_due()) meet_tolerance(arguments);
}

template <class Exec>
void CheckedSum<Exec>::sum_and_summarise(const Arguments& arguments) {
  phases_.sum(arguments.gradient.present || arguments.dipoles.present);
  const TimedRegion region(phases_.exec, "shiftless::permute", phases_.report.seconds.permute);
  phases_.results.summarise(phases_.exec, arguments, phases_.tree.targets().order(),
                            phases_.sources, phases_.tree.targets_are_sources());
}

template <class Exec>
bool CheckedSum<Exec>::is_due() const {
  const SelfCheck when = phases_.options.self_check;
  if (phases_.report.direct || when == SelfCheck::never) return false;
  // With an expert's order, a periodic sum has nothing better to be compared with.
  if (is_periodic() && phases_.expert_accuracy()) return false;
  const bool is_new =
      (wanted_.potential && !checked_.potential) || (wanted_.gradient && !checked_.gradient);
  // A result that overflows is refused for that.
  return (is_new || when == SelfCheck::every_evaluation) &&
         phases_.ranks.max(phases_.results.overflows() ? 1 : 0) == 0;
}

template <class Exec>
void CheckedSum<Exec>::meet_tolerance(const Arguments& arguments) {
  // A sample may miss the worst targets, so it has to stay this far below the tolerance.
  constexpr double margin = 2;
  const double tolerance = phases_.options.tolerance;
  const auto error = [&](double floor = deepest_cancellation) {
    const PerOutput both = errors(floor);
    return std::max(both.potential, both.gradient);
  };
  const auto is_in_doubt = [&](double floor = deepest_cancellation) {
    return error(floor) * margin > tolerance;
  };
  const auto unseen = [&] {
    // A lattice of equal charges has no gradient, but it does have a potential.
    return std::max(errors(deepest_cancellation, &ErrorEstimate::unseen).potential,
                    errors(cancellation_floor(tolerance), &ErrorEstimate::unseen).gradient);
  };
  const auto compare_after = [&](const auto& work) {
    const TimedRegion region(phases_.exec, "shiftless::self_check",
                             phases_.report.seconds.self_check);
    work();
    sample_.compare();
  };

  bool is_rough = false;
  compare_after([&] {
    sample_.choose_sample(wanted_.gradient);
    is_rough = sample_.sum_roughly();
    if (!is_rough) sample_.sum_exactly();
  });
  if (is_rough && is_in_doubt()) compare_after([&] { sample_.sum_exactly(); });
  if (is_in_doubt() || unseen() > tolerance)
    compare_after([&] { sample_.sum_without_cancellation(); });
  if (unseen() > tolerance) {
    refuse<std::runtime_error>(
        "the net charge cancels against its background, which leaves a relative round-off of up "
        "to ",
        unseen(), ", above the tolerance of ", tolerance);
  }
  while (is_in_doubt() && !phases_.report.direct) {
    const double excess = std::min(2 * error() * margin / tolerance, 1e4);
    if (!phases_.tighten(static_cast<int>(std::ceil(std::log10(excess))))) {
      if (!can_sum_directly()) {
        if (!is_in_doubt(cancellation_floor(tolerance))) break;
        give_up(error());
      }
      phases_.switch_to_direct_sum();
    }
    sum_and_summarise(arguments);
    compare_after([&] {
      if (is_periodic()) sample_.sum_exactly();
    });
  }

  if (wanted_.potential) phases_.report.sampled_potential_error = errors(0).potential;
  if (wanted_.gradient) phases_.report.sampled_gradient_error = errors(0).gradient;
  checked_ = {checked_.potential || wanted_.potential, checked_.gradient || wanted_.gradient};
}

template <class Exec>
bool CheckedSum<Exec>::can_sum_directly() const {
  constexpr Index affordable_pairs = 5'000'000'000;
  const Index pairs = phases_.tree.sources().order().size() * phases_.tree.targets().order().size();
  return pairs <= affordable_pairs && !phases_.expert_accuracy() && !is_periodic() &&
         phases_.ranks.size() == 1;
}

template <class Exec>
void CheckedSum<Exec>::give_up(double error) const {
  refuse<std::runtime_error>("a sample of the results has a relative error of ", error,
                             ", above half the tolerance of ", phases_.options.tolerance,
                             phases_.expert_accuracy()
                                 ? ": leave order and span automatic, or set self_check to never"
                                 : ", and no higher accuracy can be reached for this input");
}

/// The greatest ratio of an error to its result. No result counts as less than `floor` times what
/// it would be without cancellation.
template <class Exec>
PerOutput CheckedSum<Exec>::errors(double floor, PerOutput ErrorEstimate::*kind) const {
  PerOutput worst;
  for (const ErrorEstimate& estimate : sample_.estimates()) {
    for (const auto part : {&PerOutput::potential, &PerOutput::gradient}) {
      if (!(part == &PerOutput::potential ? wanted_.potential : wanted_.gradient) ||
          estimate.*kind.*part == 0)
        continue;
      const double ratio = estimate.*kind.*part /
                           std::max(estimate.result.*part, floor * estimate.uncancelled.*part);
      worst.*part = std::isnan(ratio) ? INFINITY : std::max(worst.*part, ratio);
    }
  }
  return worst;
}

#define SHIFTLESS_COMPILE(Exec) template class CheckedSum<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
