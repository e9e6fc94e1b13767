#include "control/tuner.hpp"

#include <tuple>

#include "control/describe.hpp"
#include "support/blas_guards.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {
namespace {

ProblemKind kind_of(const PointSummary& points) {
  return {points.sources, points.targets, points.lattice.periodic_axes};
}

}  // namespace

template <class Exec>
void Tuner<Exec>::prepare() {
  outlook_.is_prepared = true;
  const TimedRegion region(setup_.exec, "shiftless::plan", setup_.report.seconds.plan);
  require_usable_blas(host_threads(setup_.exec));
  sum_.prepare(Accuracy(setup_.options).of_operators(kernel_));
}

template <class Exec>
TunedLayout Tuner<Exec>::layout_for(const PointSummary& points, Load load, bool tree_lasts) const {
  const Accuracy accuracy = memory_.for_points(kind_of(points));
  const int ranks = setup_.ranks.size();
  Outlook outlook = outlook_;
  outlook.tree_lasts = tree_lasts;
  outlook.had_tree = outlook.had_tree && memory_.knows(kind_of(points));
  const bool direct =
      setup_.method == Method::direct ||
      direct_sum_is_faster(points, kernel_, setup_.options, accuracy, load, ranks, outlook);
  return lay_out(points, kernel_, setup_.options, accuracy, load, ranks, outlook, direct);
}

template <class Exec>
TunedLayout Tuner<Exec>::layout_after_drift(const PointSummary& points, Load load) const {
  const bool has_buffer = setup_.geometry.layout().buffer > 0;
  if (!has_buffer || !layout_ || layout_->buffer == 0 || load != layout_->load ||
      memory_.for_points(kind_of(points)).differs_from(layout_->accuracy))
    return layout_for(points, load, has_buffer);
  TunedLayout layout = *layout_;
  layout.points = points;
  return layout;
}

template <class Exec>
std::optional<TunedLayout> Tuner<Exec>::kept_layout(const PointSummary& points, Load load) const {
  const Layout& present = setup_.geometry.layout();
  TunedLayout layout = layout_for(points, load);
  if (!layout_ || layout.direct || layout.accuracy.differs_from(layout_->accuracy) ||
      layout.rule.most_pairs != present.rule.most_pairs)
    return {};
  layout.root = present.root;
  return layout;
}

// This many sides outside its box, an error of degree p has grown by cosh(2 p sqrt(overhang)) at
// most, as a Chebyshev polynomial does. That is less than four, and true of few points.
template <class Exec>
double Tuner<Exec>::allowed_overhang() const {
  const FarOperators<Exec>& far = sum_.operators();
  if (!far.frames) return 0;
  // A kernel that dies away within a box has a bound that rests on the gap.
  for (const auto& level : far.levels) {
    if (level.operators && level.operators->kernel().is_decayed()) return 0;
  }
  return 1.0 / square(greater(far.modes().order, 4));
}

template <class Exec>
void Tuner<Exec>::start(const TunedLayout& layout, bool has_followed) {
  const ProblemKind kind = kind_of(layout.points);
  // In open space, the parameters rest on the tree alone.
  const bool keeps_parameters = !std::exchange(is_retargeted_, false) && has_followed &&
                                !layout.points.in_cell() && parameters_are_set_ &&
                                !accuracy_.differs_from(first_accuracy_);
  if (!memory_.knows(kind) || layout.accuracy.differs_from(accuracy_)) ++changes_.of_problem;
  memory_.start(kind, layout.accuracy);
  accuracy_ = keeps_parameters ? first_accuracy_ : layout.accuracy;
  layout_ = layout;
  outlook_.range = layout.range;
  outlook_.least_far_side = layout.rule.without_far_pairs.below;
  if (keeps_parameters) return describe();

  // Without a near field to outweigh it, the far field's error counts in full. A leaf of any
  // usual size gives each target hundreds of pairs, but a softening may take their strength.
  constexpr double few_pairs = 20;
  const PointSummary& points = layout.points;
  const bool lacks_near_field =
      has_far_field() && layout.has_pairs && !has_expert_accuracy(setup_.options) &&
      (points.crowding.within(least_softening(points, kernel_)) > few_pairs ||
       setup_.geometry.all_trees().near_pairs < few_pairs * points.targets);
  const Accuracy least =
      Accuracy(setup_.options).raised(lacks_near_field ? Accuracy::steps_per_decade : 0);
  // What the last points needed may be more than the kernel allows at these.
  if (accuracy_.steps() >= least.steps() && accuracy_.differs_from(least)) {
    first_accuracy_ = accuracy_;
    if (set_accuracy(first_accuracy_)) return;
    ++changes_.of_problem;
  }
  accuracy_ = first_accuracy_ = least;
  set_parameters();
}

template <class Exec>
void Tuner<Exec>::retarget() {
  is_retargeted_ = true;
  set_parameters();
}

template <class Exec>
void Tuner<Exec>::attempt_move(const std::function<void()>& move) {
  const auto before = std::tuple(outlook_, accuracy_, first_accuracy_, memory_, layout_);
  // Who asks for double wants no jump to a less exact way.
  outlook_.moves += int{accuracy_.allows_float() && outlook_.moves < 1 << 30};
  try {
    move();
  } catch (...) {
    std::tie(outlook_, accuracy_, first_accuracy_, memory_, layout_) = before;
    ++changes_.of_problem;
    throw;
  }
}

template <class Exec>
void Tuner<Exec>::recover() {
  const Ranks& ranks = setup_.ranks;
  if (std::exchange(failures_, ranks.failures()) != ranks.failures())
    parameters_are_set_ = ranks.max(parameters_are_set_ ? 0 : 1) == 0;
  if (!parameters_are_set_ && !try_accuracy(accuracy_)) try_accuracy(first_accuracy_);
}

template <class Exec>
void Tuner<Exec>::note(const CheckResult& result) {
  // The next points decide for themselves whether they lack a near field, if the accuracy may fall.
  const bool stays = accuracy_.differs_from(first_accuracy_) || !accuracy_.allows_float();
  const bool is_dear =
      !sum_.kernel().traits().self_similar || (layout_->range > 0 && setup_.report.order > 0);
  outlook_.had_tree = has_far_field();
  memory_.note(stays ? accuracy_ : layout_->accuracy, result, is_dear);
}

template <class Exec>
bool Tuner<Exec>::improve(const CheckResult& result) {
  if (has_expert_accuracy(setup_.options)) return false;
  const Accuracy higher = result.next_accuracy(accuracy_);
  const bool can_sum_directly =
      setup_.ranks.size() == 1 && direct_sum_is_affordable(layout_->points, kernel_);
  // A sum that was worth one set of operators is taken to be part of a loop.
  const Outlook outlook{outlook_.is_prepared, greater(outlook_.moves, Outlook::loop + 1)};
  const bool direct_is_faster =
      can_sum_directly && direct_sum_is_faster(layout_->points, kernel_, setup_.options, higher,
                                               layout_->load, 1, outlook);
  if (!direct_is_faster && !accuracy_.is_highest() && try_accuracy(higher)) return true;
  if (!can_sum_directly) return false;
  setup_.geometry.give_up_tree();
  return try_accuracy(higher);
}

template <class Exec>
bool Tuner<Exec>::try_accuracy(const Accuracy& accuracy) {
  ++changes_.of_problem;
  return set_accuracy(accuracy);
}

template <class Exec>
bool Tuner<Exec>::set_accuracy(const Accuracy& accuracy) {
  const Accuracy before = std::exchange(accuracy_, accuracy);
  const bool were_set = parameters_are_set_;
  const SplineJoints joints = joints_;
  try {
    set_parameters();
  } catch (const UnresolvedKernel&) {
    accuracy_ = before;
    joints_ = joints;
    parameters_are_set_ = were_set;
    return false;
  }
  return true;
}

template <class Exec>
Parameters Tuner<Exec>::parameters() const {
  const PairPrecision pairs =
      (layout_->has_pairs_in_double ? accuracy_.with_pairs_in_double() : accuracy_)
          .of_pairs(kernel_);
  return {has_far_field() ? std::optional(accuracy_.of_operators(kernel_)) : std::nullopt, pairs,
          accuracy_.of_mesh(), joints_.levels_in_pairs()};
}

template <class Exec>
void Tuner<Exec>::set_parameters() {
  const Geometry<Exec>& geometry = setup_.geometry;
  const bool direct = geometry.layout().direct;
  Report& report = setup_.report;
  parameters_are_set_ = false;
  ++changes_.of_parameters;
  if (!direct || geometry.in_cell()) require_usable_blas(host_threads(setup_.exec));
  {
    double untimed = 0;
    const TimedRegion region(setup_.exec, "shiftless::plan",
                             has_far_field() ? report.seconds.plan : untimed);
    joints_.choose(setup_.exec, geometry, accuracy_, outlook_);
    sum_.set_parameters(geometry, parameters());
  }
  describe();
  parameters_are_set_ = true;
}

template <class Exec>
void Tuner<Exec>::describe() {
  const Geometry<Exec>& geometry = setup_.geometry;
  const bool direct = geometry.layout().direct;
  Report& report = setup_.report;
  describe_tree(geometry.tree(), direct, layout_->cost, report);
  if (!geometry.layout().has_pairs && !direct) report.near_pairs = 0;
  report.near_pairs += joints_.point_pairs();
  report.far_pairs -= joints_.box_pairs();
  report.tightenings = direct ? 0 : divide_up(accuracy_.steps(), int{Accuracy::steps_per_decade});
  report.near_field_in_float = has_far_field() && parameters().pairs.in_float;
  describe_operators(geometry.tree(), direct ? FarOperators<Exec>{} : sum_.operators(), report);
}

SHIFTLESS_COMPILE_CLASS(Tuner)

}  // namespace shiftless::detail
