#include "solver/checked_sum.hpp"

#include "solver/describe.hpp"

namespace shiftless::detail {

template <class Exec>
const Results<Exec>& CheckedSum<Exec>::evaluate(const Arguments& arguments,
                                                const StrengthColumns& sources) {
  // A call with no output asks for the energy.
  const Outputs wanted{arguments.potential.present || !arguments.gradient.present,
                       arguments.gradient.present};
  sum_once(arguments, sources);
  if (!check_is_due(wanted)) return results_;

  Verdict verdict = check(wanted, sources);
  while (!verdict.passes() && !layout_.direct && improve(verdict)) {
    sum_once(arguments, sources);
    verdict = check(wanted, sources);
  }
  if (wanted.potential) report_.sampled_potential_error = verdict.sampled.potential;
  if (wanted.gradient) report_.sampled_gradient_error = verdict.sampled.gradient;
  checked_ = {checked_.potential || wanted.potential, checked_.gradient || wanted.gradient};
  return results_;
}

template <class Exec>
void CheckedSum<Exec>::sum_once(const Arguments& arguments, const StrengthColumns& sources) {
  Timings& seconds = report_.seconds;
  const Span<const int> order = tree().targets().order();
  const Fields fields = results_.clear(exec_, order.size(), sources.vectors,
                                       arguments.gradient.present || sources.has_dipoles);
  if (layout_.direct) {
    const TimedRegion region(exec_, "shiftless::near_field", seconds.near);
    all_pairs_.add_in_double(tree().points(), layout_.reach, sources, fields);
  } else {
    Halo<Exec>* halo = local_.operators().frames ? halo_ : nullptr;
    if (halo) halo->start_exchange(local_.operators(), seconds);
    local_.sum_near(sources, fields, seconds);
    local_.sum_far(sources, halo ? halo->finish_exchange(seconds) : ImportedMoments{}, fields,
                   seconds);
  }
  const TimedRegion region(exec_, "shiftless::permute", seconds.permute);
  results_.summarise(exec_, arguments, order, sources, tree().targets_are_sources());
}

template <class Exec>
bool CheckedSum<Exec>::check_is_due(Outputs wanted) const {
  if (layout_.direct || options_.self_check == SelfCheck::never) return false;
  // With an expert's order, a periodic sum has nothing better to be compared with.
  if (is_periodic() && has_expert_accuracy(options_)) return false;
  const bool is_new =
      (wanted.potential && !checked_.potential) || (wanted.gradient && !checked_.gradient);
  // A result that overflows is refused for that.
  return (is_new || options_.self_check == SelfCheck::every_evaluation) &&
         ranks_.max(results_.overflows() ? 1 : 0) == 0;
}

template <class Exec>
Verdict CheckedSum<Exec>::check(Outputs wanted, const StrengthColumns& sources) {
  Timings& seconds = report_.seconds;
  const TimedRegion region(exec_, "shiftless::self_check", seconds.self_check);
  const auto sum_in_cell = [&](const PointSets& points, const StrengthColumns& own,
                               const Fields& fields) {
    double planned = 0;
    finer_(points, layout_, cost(layout_.vectors).rule(), accuracy(), own, fields, planned);
    seconds.plan += planned;
    seconds.self_check -= planned;
  };
  return self_check_.judge({tree(), layout_.cell, layout_.reach, sources, own_sources_, results_},
                           wanted, sum_in_cell);
}

/// False if the result has to do as it is; throws if it cannot.
template <class Exec>
bool CheckedSum<Exec>::improve(const Verdict& verdict) {
  if (tighten(verdict.powers_missing())) return true;
  if (can_sum_directly()) {
    layout_.direct = true;
    tightenings_ = 0;
    describe_tree(tree(), true, cost(layout_.vectors), report_);
    choose_operators();
    return true;
  }
  if (verdict.passes_at_round_off()) return false;
  refuse<std::runtime_error>("a sample of the results has a relative error of ", verdict.error,
                             ", above half the tolerance of ", options_.tolerance,
                             has_expert_accuracy(options_)
                                 ? ": leave order and span automatic, or set self_check to never"
                                 : ", and no higher accuracy can be reached for this input");
}

/// Raises the accuracy by powers of ten; false if there is none higher to be had.
template <class Exec>
bool CheckedSum<Exec>::tighten(int powers) {
  if (has_expert_accuracy(options_) || accuracy().tolerance() <= Accuracy::limit) return false;
  tightenings_ += powers;
  try {
    choose_operators();
  } catch (const UnresolvedKernel&) {
    tightenings_ -= powers;
    return false;
  }
  return true;
}

template <class Exec>
bool CheckedSum<Exec>::can_sum_directly() const {
  constexpr Index affordable_pairs = 5'000'000'000;
  const Index pairs = tree().sources().order().size() * tree().targets().order().size();
  return pairs <= affordable_pairs && !has_expert_accuracy(options_) && !is_periodic() &&
         ranks_.size() == 1;
}

template <class Exec>
void CheckedSum<Exec>::prepare() {
  prepared_ = true;
  if (!kernel_.traits().self_similar) return;
  Root unit;
  unit.side[0] = unit.side[1] = unit.side[2] = 1;
  const std::vector<Level> one_level{{{}, {}, 1}};
  const ErrorBudget budget = Accuracy(options_.tolerance).of_operators();
  const TimedRegion region(exec_, "shiftless::plan", report_.seconds.plan);
  caches_.operators.for_tree(unit, one_level, {budget}, budget,
                             caches_.operators.order_for(unit, one_level, budget));
}

template <class Exec>
Layout CheckedSum<Exec>::layout_for(const PointSummary& summary, Vectors vectors) const {
  const bool direct =
      method_ == Method::direct ||
      direct_sum_is_faster(summary, cost(vectors), options_, ranks_.size(), prepared_);
  return lay_out(summary, kernel_.traits(), options_, vectors, direct);
}

template <class Exec>
void CheckedSum<Exec>::set_points(const RankPoints<Exec>& points, const Layout& layout) {
  layout_ = layout;
  own_sources_ = points.own_sources;
  halo_ = points.halo;
  tightenings_ = 0;
  checked_ = {};
  SplitRule rule = cost(layout.vectors).rule();
  if (halo_) rule.imports = halo_->imports();
  local_.set_points(points.sources, points.targets,
                    points.targets_are_own_sources && points.targets.present, layout, rule,
                    report_.seconds);
  describe_tree(tree(), layout.direct, cost(layout.vectors), report_);
}

template <class Exec>
void CheckedSum<Exec>::choose_operators() {
  const bool has_far_field = !layout_.direct && method_ != Method::near_field_only;
  if (has_far_field) {
    // Without a near field to outweigh it, the far field's error counts in full.
    const auto spare_pairs =
        static_cast<double>(report_.near_pairs - 20 * tree().targets().order().size());
    if (ranks_.sum(spare_pairs) < 0 && !has_expert_accuracy(options_))
      tightenings_ = greater(tightenings_, 1);

    const TimedRegion region(exec_, "shiftless::plan", report_.seconds.plan);
    int order = 0;
    ranks_.together([&] { order = local_.order_for(accuracy()); });
    order = static_cast<int>(ranks_.max(order));
    const std::optional<int> top = halo_ ? std::optional(halo_->top()) : std::nullopt;
    ranks_.together([&] { local_.set_accuracy(accuracy(), order, top); });
  } else {
    local_.set_accuracy(accuracy(), 0);
  }
  report_.tightenings = tightenings_;
  report_.near_field_in_float = has_far_field && accuracy().near_field_in_float();
  describe_operators(tree(), local_.operators(), report_);
}

#define SHIFTLESS_COMPILE(Exec) template class CheckedSum<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
