// A periodic cell has no direct sum, so its self-check gets a more accurate fast one.
#pragma once

#include "solver/local_sum.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class FinerSum {
 public:
  FinerSum(const Exec& exec, const AnyKernel<Exec>& kernel, Caches<Exec>& caches)
      : exec_(exec), sum_(exec, kernel, caches) {}

  /// Overwrites `fields` for one charge vector, ten times more accurately than `accuracy` if that
  /// can be had. Adds the time that new operators take to `plan_seconds`.
  void operator()(const PointSets& points, const Layout& layout, const SplitRule& rule,
                  const Accuracy& accuracy, const StrengthColumns& sources, const Fields& fields,
                  double& plan_seconds) {
    const auto array_of = [](const Points& set) {
      return ArrayRef::by_columns(set.axis[0].data(), set.size(), 3);
    };
    Timings unused;
    sum_.set_points(array_of(points.sources), array_of(points.targets), false, layout, rule,
                    unused);
    choose_operators(accuracy, plan_seconds);

    const auto& [charges, dipoles] = sources.all;
    sources_.gather(exec_,
                    ArrayRef::by_columns(charges.data(), sources.sources, 1, sources.vectors),
                    sources.has_dipoles
                        ? ArrayRef::by_columns(dipoles.data(), sources.sources, 3, sources.vectors)
                        : ArrayRef{},
                    sum_.tree().sources().order(), false);
    const Fields sorted =
        results_.clear(exec_, fields.targets, sources.vectors, fields.with_gradient);
    sum_.sum_near(sources_.columns(), sorted, unused);
    if (sum_.has_far_field())
      sum_.sum_far({sources_.columns().all, *sources_.columns().magnitudes, {}}, sorted, unused);
    results_.copy_in_given_order(exec_, sum_.tree().targets().order(), fields.all);
  }

 private:
  void choose_operators(const Accuracy& accuracy, double& seconds) {
    const TimedRegion region(exec_, "shiftless::plan", seconds);
    try {
      sum_.set_accuracy(accuracy.of_reference(), sum_.order_for(accuracy.of_reference()));
    } catch (const UnresolvedKernel&) {
      sum_.set_accuracy(accuracy, sum_.order_for(accuracy));
    }
  }

  Exec exec_;
  LocalSum<Exec> sum_;
  SourceStrengths<Exec> sources_;
  Results<Exec> results_;
};

}  // namespace shiftless::detail
