// The whole algorithm, from the top.
#include "shiftless/detail/solver.hpp"

#include "cancellation.hpp"
#include "cost_model.hpp"
#include "far/far_field.hpp"
#include "phase.hpp"
#include "verdict.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class FastMultipole final : public Solver {
 public:
  FastMultipole(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel, const Options& options, Method method)
      : exec_(exec), kernel_(std::move(kernel)), options_(options), method_(method) {}

  void prepare() override {
    prepared_ = true;
    if (!traits_.self_similar) return;
    Root unit;
    unit.side[0] = unit.side[1] = unit.side[2] = 1;
    const Phase phase(exec_, "shiftless::plan", report_.seconds.plan);
    cache_.for_tree(unit, {Level{{}, {}, 1}}, Accuracy(options_.tolerance));
  }

  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) override {
    Timings seconds;
    {
      const Phase phase(exec_, "shiftless::set_points", seconds.set_points);
      check_cell(cell, traits_, options_, method_ == Method::direct);
      Bounds bounds = survey(exec_, "sources", sources, traits_.dimension);
      if (targets.present) bounds.join(survey(exec_, "targets", targets, traits_.dimension));
      arrange_points(sources, targets, cell, bounds, seconds);
    }
    seconds.plan = report_.seconds.plan;
    report_.seconds = seconds;
    choose_operators();
    has_points_ = true;
  }

  void evaluate(const Arguments& arguments) override {
    if (!has_points_) refuse<std::logic_error>("evaluate needs a successful set_points first");
    check_arguments(arguments, tree_.sources().order().size(), tree_.targets().order().size(), traits_.dimension);
    Timings& seconds = report_.seconds;
    seconds.evaluate = seconds.permute = seconds.aggregate = seconds.interact = 0;
    seconds.accumulate = seconds.evaluate_far = seconds.near = seconds.self_check = 0;
    const double planned = seconds.plan;
    {
      const Phase whole(exec_, "shiftless::evaluate", seconds.evaluate);
      evaluate_checked(arguments);
    }
    seconds.evaluate -= seconds.plan - planned;
  }

  [[nodiscard]] double energy(int vector) const override {
    if (energies_.empty()) refuse<std::logic_error>("energy needs a successful evaluate first");
    if (!tree_.targets_are_sources()) refuse<std::logic_error>("energy needs the targets to be the sources");
    if (vector < 0 || vector >= static_cast<int>(energies_.size())) {
      refuse("vector is ", vector, ", but the latest evaluation had ", energies_.size());
    }
    if (!std::isfinite(energies_[vector])) refuse<std::overflow_error>("the energy is no finite double");
    return energies_[vector];
  }

  [[nodiscard]] const Report& report() const override { return report_; }

 private:
  /// Points to tree and lists.
  void arrange_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell,
                      const Bounds& bounds, Timings& seconds) {
    const auto source_count = static_cast<double>(sources.rows);
    const auto target_count = static_cast<double>(targets.present ? targets.rows : sources.rows);
    const bool tree_is_wanted = cell.periodic_axes() > 0 || expert_accuracy() || options_.leaf_size > 0 || options_.depth > 0;
    const bool direct = method_ == Method::direct || source_count * target_count == 0 ||
                        (!tree_is_wanted && cost_.direct_is_faster(source_count, target_count, prepared_));
    const double leaves = options_.depth > 0 ? 0 : std::sqrt(source_count * target_count) / cost_.best_occupancy();
    const Root root = direct ? Root{} : place_root(bounds, cell, {traits_.dimension, leaves, !traits_.self_similar});

    has_points_ = false;
    energies_.clear();
    checked_ = {};
    cell_ = cell;
    reach_ = 0;
    for (int axis = 0; axis < 3; ++axis) reach_ = std::max({reach_, -bounds.low[axis], bounds.high[axis]});
    const auto given = [&](const ArrayRef& array) {
      return GivenPoints{array, {cell.period(0), cell.period(1), cell.period(2)}};
    };
    if (direct) {
      tree_.keep_unsorted(exec_, given(sources), given(targets));
    } else {
      tree_.build(exec_, given(sources), given(targets), root, cost_.rule(), seconds);
    }
    describe_tree(direct);
  }

  void evaluate_checked(const Arguments& arguments) {
    Timings& seconds = report_.seconds;
    {
      const Phase phase(exec_, "shiftless::permute", seconds.permute);
      sources_.gather(exec_, arguments.charges, arguments.dipoles, tree_.sources().order(), needs_neutrality());
      if (needs_neutrality()) require_neutrality(arguments.charges);
    }
    sum(arguments);
    if (self_check_is_due(arguments)) meet_tolerance(arguments);
    const Phase phase(exec_, "shiftless::permute", seconds.permute);
    results_.scatter(exec_, arguments, tree_.targets().order());
    energies_.resize(sources_.vectors());
    for (int vector = 0; vector < sources_.vectors(); ++vector) energies_[vector] = results_.survey_of(vector).energy;
  }

  /// Charges to fields.
  void sum(const Arguments& arguments) {
    Timings& seconds = report_.seconds;
    const bool gradient = arguments.gradient.present || arguments.dipoles.present;
    {
      const Phase phase(exec_, "shiftless::near_field", seconds.near);
      results_.clear(exec_, tree_.targets().order().size(), sources_.vectors());
      const Span<Field> fields = results_.of(0, sources_.vectors());
      if (report_.direct) {
        near_.add_all(sources_, tree_.targets().points(), {}, reach_, fields, gradient);
      } else {
        near_.add_listed(sources_, fields, gradient, accuracy());
      }
    }
    const auto step = [&](const char* label, double& time, const auto& work) {
      const Phase phase(exec_, label, time);
      work();
    };
    for (int v = 0; v < sources_.vectors() && far_.exists(); ++v) {
      step("shiftless::aggregate", seconds.aggregate, [&] { far_.aggregate(sources_.of(v), sources_.magnitudes(v)); });
      step("shiftless::interact", seconds.interact, [&] { far_.interact(); });
      step("shiftless::accumulate", seconds.accumulate, [&] { far_.accumulate(); });
      step("shiftless::evaluate_far", seconds.evaluate_far, [&] { far_.evaluate(results_.of(v), gradient); });
    }
    const Phase phase(exec_, "shiftless::permute", seconds.permute);
    results_.survey(exec_, arguments, tree_.targets().order(), sources_, tree_.targets_are_sources());
  }

  /// Sums again, more accurately each time, until a sample of the results is within the tolerance.
  void meet_tolerance(const Arguments& arguments) {
    const Wanted wanted = wanted_by(arguments);
    const double tolerance = options_.tolerance;
    const double floor = cancellation_floor(tolerance);
    const auto error = [&](double floor) { return worse_of(relative_errors(sample_.estimates(), wanted, floor)); };
    const auto check = [&](const auto& first) {
      const Phase phase(exec_, "shiftless::self_check", report_.seconds.self_check);
      first();
      sample_.compare(results_);
    };
    check([&] { sample_.sum_directly(sources_, reach_, wanted.gradient); });
    if (error(0) * sampling_margin > tolerance) check([&] { sample_.sum_without_cancellation(sources_); });
    while (error(floor) * sampling_margin > tolerance) {
      if (!tighten(error(floor) * sampling_margin / tolerance)) {
        if (error(floor) <= tolerance) break;
        resort_to_direct_sum(error(floor));
      }
      sum(arguments);
      check([] {});
      if (report_.direct) break;
    }
    const Both errors = relative_errors(sample_.estimates(), wanted, 0);
    if (wanted.potential) report_.sampled_potential_error = errors.potential;
    if (wanted.gradient) report_.sampled_gradient_error = errors.gradient;
    checked_ = {checked_.potential || wanted.potential, checked_.gradient || wanted.gradient};
  }

  /// False if there is no higher accuracy to be had.
  bool tighten(double excess) {
    if (expert_accuracy() || accuracy().tolerance() <= Accuracy::limit) return false;
    const int before = report_.tightenings;
    report_.tightenings += static_cast<int>(std::ceil(std::log10(std::min(2 * excess, 1e4))));
    try {
      choose_operators();
    } catch (const UnresolvedKernel&) {
      report_.tightenings = before;
      return false;
    }
    return true;
  }

  void resort_to_direct_sum(double error) {
    constexpr double affordable_pairs = 2e10;
    const Index pairs = tree_.sources().order().size() * tree_.targets().order().size();
    if (expert_accuracy() || static_cast<double>(pairs) > affordable_pairs) {
      refuse<std::runtime_error>(
          "a sample of the results has a relative error of ", error, ", above the tolerance of ", options_.tolerance,
          expert_accuracy() ? ": leave order and span automatic, or set self_check to never"
                            : ", and no higher accuracy can be reached for this input");
    }
    far_.set_operators({});
    describe_tree(true);
  }

  void choose_operators() {
    if (report_.direct || method_ == Method::near_field_only) {
      far_.set_operators({});
    } else {
      const Phase phase(exec_, "shiftless::plan", report_.seconds.plan);
      far_.set_operators(cache_.for_tree(tree_.root(), tree_.levels(), accuracy()));
      report_.near_field_in_float = accuracy().near_field_in_float();
    }
    far_.describe(report_);
  }

  void describe_tree(bool direct) {
    const Timings seconds = report_.seconds;
    report_ = {};
    report_.seconds = seconds;
    report_.direct = direct;
    if (direct) {
      report_.near_pairs = tree_.sources().order().size() * tree_.targets().order().size();
      return;
    }
    report_.leaf_size = options_.depth > 0 ? 0 : static_cast<int>(std::lround(cost_.leaf_size()));
    report_.depth = tree_.depth();
    report_.boxes = tree_.boxes().size();
    for (const Level& level : tree_.levels()) {
      report_.far_pairs += level.far_pairs;
      report_.near_pairs += level.near_pairs;
    }
    // Without a near field to outweigh it, the far field's error counts in full.
    const bool mostly_far = report_.near_pairs < 20 * tree_.targets().order().size();
    report_.tightenings = mostly_far && !expert_accuracy() ? 1 : 0;
  }

  void require_neutrality(const ArrayRef& charges) const {
    const double round_off = 4 * (charges.is_float ? FLT_EPSILON : DBL_EPSILON);
    for (int vector = 0; vector < sources_.vectors(); ++vector) {
      const Magnitudes& sums = sources_.magnitudes(vector);
      if (std::abs(sums.net_charge.high) <= round_off * sums.absolute_charge) continue;
      refuse("charges", sources_.vectors() > 1 ? text(" of vector ", vector) : "", " sum to ", sums.net_charge.high,
             ", but a cell with an open axis must have no net charge");
    }
  }

  [[nodiscard]] bool needs_neutrality() const {
    return cell_.periodic_axes() > 0 && cell_.periodic_axes() < traits_.dimension && traits_.screening == 0;
  }

  static Wanted wanted_by(const Arguments& arguments) {
    // A call with no output asks for the energy.
    return {arguments.potential.present || !arguments.gradient.present, arguments.gradient.present};
  }

  [[nodiscard]] bool self_check_is_due(const Arguments& arguments) const {
    if (report_.direct || cell_.periodic_axes() > 0 || options_.self_check == SelfCheck::never) return false;
    const Wanted wanted = wanted_by(arguments);
    return options_.self_check == SelfCheck::every_evaluation || (wanted.potential && !checked_.potential) ||
           (wanted.gradient && !checked_.gradient);
  }

  [[nodiscard]] bool expert_accuracy() const { return options_.order > 0 || options_.span > 0; }
  [[nodiscard]] Accuracy accuracy() const {
    return Accuracy(Accuracy(options_.tolerance).tolerance() / std::pow(10.0, report_.tightenings));
  }

  Exec exec_;
  std::unique_ptr<AnyKernel<Exec>> kernel_;
  Options options_;
  Method method_;
  KernelTraits traits_ = kernel_->traits();
  CostModel cost_{traits_, options_};
  bool prepared_ = false;

  bool has_points_ = false;
  Cell cell_;
  double reach_ = 0;
  Wanted checked_;
  std::vector<double> energies_;
  Report report_;

  OperatorCache<Exec> cache_{exec_, *kernel_, options_};
  Tree<Exec> tree_;
  SourceStrengths<Exec> sources_;
  NearField<Exec> near_{exec_, *kernel_, tree_};
  FarField<Exec> far_{exec_, tree_};
  Results<Exec> results_;
  SampledErrors<Exec> sample_{exec_, tree_, near_};
};

}  // namespace

template <class Exec>
std::unique_ptr<Solver> make_solver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel,
                                    const Options& options, Method method) {
  check_options(options);
  return std::make_unique<FastMultipole<Exec>>(exec, std::move(kernel), options, method);
}

#define SHIFTLESS_COMPILE(Exec) \
  template std::unique_ptr<Solver> make_solver(const Exec&, std::unique_ptr<AnyKernel<Exec>>, const Options&, Method);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)

}  // namespace shiftless::detail
