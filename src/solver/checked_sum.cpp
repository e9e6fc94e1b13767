#include "solver/checked_sum.hpp"

#include "control/excluded_rounding.hpp"
#include "solver/describe.hpp"
#include "support/blas_guards.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

namespace {

ProblemKind kind_of(const PointSummary& points) {
  return {points.sources, points.targets, points.lattice.periodic_axes};
}

}  // namespace

template <class Exec>
const Results<Exec>& CheckedSum<Exec>::evaluate(const Arguments& arguments, const Sources& sources,
                                                Corrections corrections) {
  corrections_ = std::move(corrections);
  if (ranks_.max(operators_are_whole_ ? 0 : 1) > 0 && !try_accuracy(accuracy_))
    try_accuracy(first_accuracy_);
  const CheckResult result = sum_until_accurate(arguments, sources);
  // The next points decide for themselves whether they lack a near field.
  memory_.note(accuracy_.differs_from(first_accuracy_) ? accuracy_ : layout_.accuracy, result);
  report_.estimated_error = result.error;
  const Outputs wanted = outputs_wanted_by(arguments);
  if (result.sampled && wanted[0]) report_.sampled_potential_error = (*result.sampled)[0];
  if (result.sampled && wanted[1]) report_.sampled_gradient_error = (*result.sampled)[1];
  return results_;
}

template <class Exec>
CheckResult CheckedSum<Exec>::sum_until_accurate(const Arguments& arguments,
                                                 const Sources& sources) {
  const Accuracy before = accuracy_;
  while (true) {
    sum_once(arguments, sources);
    // A result that overflows is refused for that.
    if (ranks_.max(results_.overflows(outputs_wanted_by(arguments)) ? 1 : 0) > 0) return {};
    require_small_rounding(exec_, ranks_, results_, corrections_, layout_.points.targets,
                           outputs_wanted_by(arguments), options_.tolerance);
    if (!has_far_field()) {
      const CheckResult result = virial_check_.check_exact(virials_);
      if (result.excess_at_limit > 1) give_up(result);
      return CheckResult::of_exact_sum();
    }
    CheckResult result = check(arguments, sources, usual_sampling());
    if (result.passes()) return result;
    if (improve(result)) continue;

    result = check(arguments, sources, Sampling::largest);
    if (result.excess_at_limit <= 1) return result;
    try_accuracy(before);
    give_up(result);
  }
}

template <class Exec>
void CheckedSum<Exec>::sum_once(const Arguments& arguments, const Sources& sources) {
  Timings& seconds = report_.seconds;
  const Span<const int> order = tree().targets().order();
  const KernelTraits traits = kernel_.traits();
  const Outputs wanted = outputs_wanted_by(arguments);
  const FieldParts parts{traits.quantity, traits.dimension, wanted[1] || sources.has_dipoles,
                         wanted[2], arguments.with_virial && layout_.points.in_cell()};
  ranks_.together([&] { results_.clear(exec_, order.size(), sources.vectors, parts); });
  const Fields fields = results_.fields();
  if (layout_.direct) {
    const TimedRegion region(exec_, "shiftless::near_field", seconds.near);
    ranks_.together([&] { sum_directly(sources, fields); });
  } else {
    sum_by_tree(sources, fields);
  }
  {
    const TimedRegion region(exec_, "shiftless::permute", seconds.permute, Wait::no);
    for (int vector = 0; vector < static_cast<int>(corrections_.size()); ++vector)
      gather_fields(exec_, corrections_[vector].fields, order, fields.part(vector));
    results_.summarise(exec_, arguments, order, sources, tree().points());
  }
  virials_.clear();
  if (arguments.with_virial)
    virials_ = virial_sum_(layout_, halo_, sources, results_, corrections_, seconds);
}

template <class Exec>
void CheckedSum<Exec>::sum_directly(const Sources& sources, const Fields& fields) {
  const PointSets points = tree().points();
  if (!layout_.points.in_cell())
    return all_pairs_.add_in_double(kernel_, points, layout_.reach, sources, fields);
  // Only one rank alone turns to a direct sum when its points already have images.
  const Index originals = ranks_.size() == 1 ? own_sources_ : points.sources.size();
  ewald_sum_(layout_.points.lattice, {points.sources, tree().sources().order(), originals}, sources,
             points.targets, fields);
}

template <class Exec>
void CheckedSum<Exec>::sum_by_tree(const Sources& sources, const Fields& fields) {
  Timings& seconds = report_.seconds;
  far_sum_.start(halo_, fields.parts.quantity, seconds);
  local_.sum_near(sources, fields, !corrections_.empty(), seconds);
  far_sum_.finish(sources, fields, seconds);
  local_.sum_waves(ranks_, sources, fields, seconds);
}

template <class Exec>
Sampling CheckedSum<Exec>::usual_sampling() const {
  if (options_.self_check == SelfCheck::never) return Sampling::never;
  return options_.self_check == SelfCheck::every_evaluation ? Sampling::always : Sampling::when_due;
}

template <class Exec>
CheckResult CheckedSum<Exec>::check(const Arguments& arguments, const Sources& sources,
                                    Sampling sampling) {
  Timings& seconds = report_.seconds;
  const TimedRegion region(exec_, "shiftless::self_check", seconds.self_check, Wait::no);
  CheckResult worst;
  for (int vector = 0; vector < sources.vectors; ++vector) {
    const PerOutput greatest = results_.greatest_over(ranks_, vector);
    const PerOutput inverse = PerOutput::each([&](int i) { return 1 / greatest[i]; });
    worst.join(self_check_.check(
        {tree(), layout_.points.lattice, accuracy_.bandwidth(), layout_.reach, sources.part(vector),
         own_sources_, results_.fields().part(vector),
         corrections_.empty() ? nullptr : &corrections_[vector]},
        vector, estimate_.of_targets(tree(), sources, vector, results_.fields().parts, inverse),
        outputs_wanted_by(arguments), sampling));
  }
  if (sampling == Sampling::never) return worst;
  return virial_check_.check(worst, virials_, local_.split(), layout_.points.lattice,
                             [&] { return better_virials(arguments, sources); });
}

/// Ten times as accurate, which measures the error to a tenth. The last results are kept.
template <class Exec>
std::vector<Virial> CheckedSum<Exec>::better_virials(const Arguments& arguments,
                                                     const Sources& sources) {
  const Accuracy own = accuracy_;
  if (own.is_highest() || !set_accuracy(own.raised(Accuracy::steps_per_decade))) return {};
  std::vector<Virial> virials = virials_;
  std::swap(results_, spare_results_);
  sum_once(arguments, sources);
  std::swap(results_, spare_results_);
  std::swap(virials_, virials);
  set_accuracy(own);
  return virials;
}

/// False if there is no better way to sum.
template <class Exec>
bool CheckedSum<Exec>::improve(const CheckResult& result) {
  if (has_expert_accuracy(options_)) return false;
  const Accuracy higher = result.next_accuracy(accuracy_);
  const bool direct_is_faster =
      can_sum_directly() && direct_sum_is_faster(layout_.points, kernel_.traits(), options_, higher,
                                                 layout_.load, ranks_.size(), prepared_);
  if (!direct_is_faster && !accuracy_.is_highest() && try_accuracy(higher)) return true;
  if (!can_sum_directly()) return false;
  layout_.direct = true;
  describe_tree(tree(), true, cost(layout_), report_);
  return try_accuracy(higher);
}

template <class Exec>
bool CheckedSum<Exec>::try_accuracy(const Accuracy& accuracy) {
  self_check_.forget();
  return set_accuracy(accuracy);
}

/// False, with nothing changed, if no order resolves the kernel that well.
template <class Exec>
bool CheckedSum<Exec>::set_accuracy(const Accuracy& accuracy) {
  const Accuracy before = std::exchange(accuracy_, accuracy);
  const bool were_whole = operators_are_whole_;
  try {
    choose_operators();
  } catch (const UnresolvedKernel&) {
    accuracy_ = before;
    operators_are_whole_ = were_whole;
    return false;
  }
  return true;
}

template <class Exec>
void CheckedSum<Exec>::give_up(const CheckResult& result) const {
  if (result.is_due_to_virial) {
    refuse<std::runtime_error>(
        "the terms of the virial cancel so far that its error may be ",
        result.excess_at_limit * VirialError::allowance / CheckResult::margin,
        " times the tolerance of ", options_.tolerance,
        ", and no higher accuracy can be reached for this input");
  }
  const bool is_seen = result.error * CheckResult::margin > options_.tolerance;
  refuse<std::runtime_error>(
      is_seen ? text("a sample of the results has a relative error of ", result.error, ",")
              : "the kernel has all but died away at the targets, so that their error may be",
      " above half the tolerance of ", options_.tolerance,
      has_expert_accuracy(options_) ? ": leave order and span automatic, or set self_check to never"
                                    : ", and no higher accuracy can be reached for this input");
}

template <class Exec>
bool CheckedSum<Exec>::can_sum_directly() const {
  return ranks_.size() == 1 && direct_sum_is_affordable(layout_.points, kernel_.traits());
}

template <class Exec>
void CheckedSum<Exec>::prepare() {
  prepared_ = true;
  const TimedRegion region(exec_, "shiftless::plan", report_.seconds.plan, Wait::no);
  require_usable_blas(host_threads(exec_));
  local_.prepare(Accuracy(options_.tolerance));
}

template <class Exec>
Layout CheckedSum<Exec>::layout_for(const PointSummary& summary, Load load) const {
  const Accuracy accuracy = memory_.for_points(kind_of(summary));
  const bool direct =
      method_ == Method::direct || direct_sum_is_faster(summary, kernel_.traits(), options_,
                                                        accuracy, load, ranks_.size(), prepared_);
  return lay_out(summary, kernel_.traits(), options_, accuracy, load, ranks_.size(), direct);
}

template <class Exec>
void CheckedSum<Exec>::set_points(const RankPoints<Exec>& points, const Layout& layout) {
  const ProblemKind kind = kind_of(layout.points);
  if (!memory_.knows(kind) || layout.accuracy.differs_from(accuracy_)) self_check_.forget();
  memory_.start(kind, layout.accuracy);
  accuracy_ = layout.accuracy;
  layout_ = layout;
  own_sources_ = points.own_sources;
  halo_ = points.halo;
  local_.set_points(points, layout, cost(layout).rule(), report_.seconds);
  describe_tree(tree(), layout.direct, cost(layout), report_);
}

template <class Exec>
void CheckedSum<Exec>::choose_first_operators() {
  // Without a near field to outweigh it, the far field's error counts in full.
  const bool lacks_near_field =
      has_far_field() && !has_expert_accuracy(options_) &&
      ranks_.sum(static_cast<double>(report_.near_pairs)) < 20 * layout_.points.targets;
  const Accuracy least =
      Accuracy(options_.tolerance).raised(lacks_near_field ? Accuracy::steps_per_decade : 0);
  // What the last points needed may be more than the kernel allows at these.
  if (accuracy_.steps() >= least.steps() && accuracy_.differs_from(least)) {
    try {
      first_accuracy_ = accuracy_;
      return choose_operators();
    } catch (const UnresolvedKernel&) {
      self_check_.forget();
    }
  }
  accuracy_ = first_accuracy_ = least;
  choose_operators();
}

template <class Exec>
void CheckedSum<Exec>::choose_operators() {
  operators_are_whole_ = false;
  if (!layout_.direct || layout_.points.in_cell()) require_usable_blas(host_threads(exec_));
  const double occupancy =
      layout_.range > 0 ? ranks_.max(static_cast<double>(tree().occupancy())) : 0;
  if (has_far_field()) {
    const TimedRegion region(exec_, "shiftless::plan", report_.seconds.plan, Wait::no);
    int order = 0;
    ranks_.together([&] { order = local_.order_for(accuracy_); });
    order = static_cast<int>(ranks_.max(order));
    const std::optional<int> top = halo_ ? std::optional(halo_->top()) : std::nullopt;
    ranks_.together([&] { local_.set_accuracy(accuracy_, order, occupancy, top); });
  } else if (!layout_.direct) {
    local_.set_accuracy(accuracy_, 0, occupancy);
  }
  const PairPrecision of_pairs = accuracy_.of_pairs(kernel_.traits());
  if (!layout_.direct)
    estimate_.set_operators(tree(), local_.operators(), of_pairs, local_.split());
  report_.tightenings =
      layout_.direct ? 0 : divide_up(accuracy_.steps(), int{Accuracy::steps_per_decade});
  report_.near_field_in_float = has_far_field() && of_pairs.in_float;
  describe_operators(tree(), layout_.direct ? FarOperators<Exec>{} : local_.operators(), report_);
  operators_are_whole_ = true;
}

SHIFTLESS_COMPILE_CLASS(CheckedSum)

}  // namespace shiftless::detail
