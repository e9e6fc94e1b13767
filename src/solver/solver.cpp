// The order of a plan's calls, their timing and their refusals, on one rank or many.
#include "control/error_control.hpp"
#include "solver/active_set.hpp"
#include "solver/checks.hpp"
#include "solver/exclusions.hpp"
#include "solver/leaf_fit.hpp"
#include "solver/moves.hpp"
#include "solver/pairs_within.hpp"
#include "solver/point_census.hpp"
#include "solver/softening_lengths.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class PlacedSolver final : public Solver {
 public:
  PlacedSolver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel, const Options& options,
               Method method, std::unique_ptr<Ranks> ranks, Placements<Exec> placements)
      : exec_(exec),
        kernel_(std::move(kernel)),
        ranks_(std::move(ranks)),
        setup_{exec, *kernel_, options, method, *ranks_, geometry_, report_},
        sum_(exec, *kernel_, options,
             method == Method::direct ? tightest_tolerance : options.tolerance, *ranks_,
             report_.seconds),
        moves_(setup_, tuner_, std::move(placements)) {}

  void prepare() override {
    ranks_->together([&] { tuner_.prepare(); });
  }

  /// A refusal of the arguments leaves the last points in place.
  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) override {
    const PhaseTiming timing(is_first_sum_);
    const Index bytes = ranks_->bytes_sent();
    tuner_.attempt_move([&] { ranks_->together([&] { move_to(sources, targets, cell); }); });
    report_.set_points_bytes = ranks_->bytes_sent() - bytes;
    has_points_ = true;
  }

  void set_softening(const ArrayRef& lengths) override {
    if (!traits_.is_spline) refuse("only the spline kernel takes a softening for each source");
    ranks_->together([&] { softening_.set(lengths); });
    forget_points();
  }

  void set_target_softening(const ArrayRef& lengths) override {
    if (!traits_.is_spline) refuse("only the spline kernel takes a softening for each target");
    ranks_->together([&] { target_softening_.set(lengths); });
    forget_points();
  }

  void set_active(const GivenIndices& indices) override {
    active_.set(indices, has_points_ ? std::optional(source_count_) : std::nullopt);
    has_selected_ = has_selected_ || active_.is_given();
    must_select_ = true;
  }

  void set_exclusions(const GivenExclusions& given) override {
    const auto points = static_cast<Index>(geometry_.layout().points.sources);
    ranks_->together(
        [&] { exclusions_.set(given, has_points_ ? std::optional(points) : std::nullopt); });
  }

  void evaluate(const Arguments& arguments) override {
    Timings& seconds = report_.seconds;
    const double planned = seconds.plan;
    const Index bytes = ranks_->bytes_sent();
    {
      const PhaseTiming timing(is_first_sum_);
      TimedRegion region(exec_, "shiftless::evaluate", seconds.evaluate);
      region.must_wait(true);
      Answer answer;
      ranks_->together([&] {
        check_call(arguments);
        seconds = {planned, seconds.set_points, seconds.sort, seconds.tree, seconds.lists};
        answer = run_until_guessed_right(arguments);
      });
      // Only now is it sure that no rank has failed.
      const TimedRegion last(exec_, "shiftless::permute", seconds.permute);
      const Span<const int> order = placement().target_order(geometry_);
      if (answer.results != nullptr)
        answer.results->scatter(exec_, arguments,
                                active_.is_given() ? active_.rows_of(order) : order);
      active_.note_sum(geometry_.layout().points.sources);
      energies_ = std::move(answer.energies);
      virials_ = std::move(answer.virials);
    }
    is_first_sum_ = false;
    seconds.evaluate -= seconds.plan - planned;
    report_.evaluate_bytes = ranks_->bytes_sent() - bytes;
  }

  std::vector<IndexPair> pairs_within(double radius) override {
    std::vector<IndexPair> pairs;
    ranks_->together([&] {
      const auto [targets, sources] = given_points();
      pairs = find_pairs_within(exec_, *ranks_, geometry_.lattice(), targets, sources, radius);
    });
    return pairs;
  }

  std::array<std::vector<double>, 2> copy_points() override {
    const auto [targets, sources] = given_points();
    return {rows_on_host(exec_, targets), rows_on_host(exec_, sources)};
  }

  [[nodiscard]] double energy(int vector) const override {
    if (traits_.quantity != Quantity::real)
      refuse<std::logic_error>("energy needs a real scalar kernel");
    if (active_.is_given()) refuse<std::logic_error>("energy needs all sources to be active");
    if (energies_.empty()) refuse<std::logic_error>("energy needs a successful evaluate first");
    if (!targets_are_sources_)
      refuse<std::logic_error>("energy needs the targets to be the sources");
    check_vector(vector, energies_.size());
    if (!std::isfinite(energies_[vector]))
      refuse<std::overflow_error>("the energy is no finite double");
    return energies_[vector];
  }

  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int vector) const override {
    if (virials_.empty()) refuse<std::logic_error>("virial needs an evaluation that asked for it");
    check_vector(vector, virials_.size());
    if (!std::isfinite(virials_[vector].value.norm()))
      refuse<std::overflow_error>("the virial is no finite double");
    return virials_[vector].value.rows;
  }

  void fail(const std::exception_ptr& error) override {
    ranks_->together([&] { std::rethrow_exception(error); });
  }

  [[nodiscard]] const Report& report() const override { return report_; }

 private:
  struct WrongGuess : std::exception {};

  struct Answer {
    const Results<Exec>* results = nullptr;
    std::vector<double> energies;
    std::vector<Virial> virials;
  };

  [[nodiscard]] Placement<Exec>& placement() const { return moves_.placement(); }

  /// The targets and the sources.
  std::array<ArrayRef, 2> given_points() {
    if (!has_points_) refuse<std::logic_error>("this needs a successful set_points first");
    const ArrayRef sources = placement().given_sources(geometry_);
    return {targets_are_sources_ ? sources : placement().given_targets(geometry_), sources};
  }

  void move_to(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) {
    double seconds = 0;
    std::optional<Move> move;
    {
      TimedRegion region(exec_, "shiftless::set_points", seconds);
      region.must_wait(true);
      check_cell(cell, traits_, setup_.options);
      softening_.require_count(sources.rows);
      if (targets.present) target_softening_.require_count(targets.rows);
      census_.start(exec_, sources, targets, cell, traits_);
      Drift drift = moves_.measure(sources, targets, census_.lattice());
      ranks_->join_later(drift);
      PointSummary points = census_.summary_over(
          *ranks_, softening_.range().paired_with(targets.present ? target_softening_.range()
                                                                  : SofteningRange{}));
      points.active_share = active_.expected_share(points.sources);
      check_softening_in_cell(points, traits_);
      if (setup_.method != Method::direct)
        check_wavelengths(points, traits_, setup_.options, ranks_->size());
      move = moves_.choose(sources, targets, points, drift, leaf_fit_.expected_load());
      forget_points();
      if (!move->drift) exclusions_.forget_counts();
      PointsToPlace given{sources, targets};
      if (points.softening.varies()) {
        given.source_softening = softening_.of_points(sources.rows);
        if (targets.present) given.target_softening = target_softening_.of_points(targets.rows);
      }
      moves_.make(*move, given);
      // A geometry follows its own copy of the points.
      region.must_wait(!move->drift);
    }
    source_count_ = sources.rows;
    target_count_ = targets.present ? targets.rows : sources.rows;
    targets_are_sources_ = !targets.present;
    report_.seconds.set_points = seconds;
    leaf_fit_.start();
    tuner_.start(move->layout, move->drift.has_value());
  }

  void check_call(const Arguments& arguments) const {
    if (!has_points_) refuse<std::logic_error>("evaluate needs a successful set_points first");
    if (!exclusions_.empty() && !targets_are_sources_)
      refuse("exclusions need the targets to be the sources");
    if (active_.is_given() && !targets_are_sources_)
      refuse("active indices need the targets to be the sources");
    if (active_.is_given() && arguments.with_virial)
      refuse("the virial needs all sources to be active");
    check_arguments(arguments, source_count_, active_.is_given() ? active_.size() : target_count_,
                    traits_);
    if (arguments.with_virial) check_for_virial(traits_, targets_are_sources_);
    double given_as_bits = arguments.with_virial ? 1 : 0;
    Arguments(arguments).for_each_array([&](const char*, const ArrayRef& one, bool) {
      given_as_bits = 2 * given_as_bits + int{one.present};
    });
    ranks_->require_same_later(
        "the arrays that are given, their vectors, or whether a virial is wanted",
        {given_as_bits, 1.0 * arguments.vectors()});
  }

  bool has_guessed_wrong() {
    const bool of_pairs = exclusions_.has_guessed_wrong();
    if (of_pairs) exclusions_.forget_points();
    return taken_.has_guessed_wrong() || of_pairs;
  }

  void require_right_guesses() {
    if (has_guessed_wrong()) throw WrongGuess();
  }

  /// Any failure may be due to a wrong guess, which is not made again.
  Answer run_until_guessed_right(const Arguments& arguments) {
    while (true) {
      try {
        return run(arguments);
      } catch (const WrongGuess&) {
        continue;
      } catch (...) {
        if (!has_guessed_wrong()) throw;
      }
    }
  }

  Answer run(const Arguments& arguments) {
    if (leaf_fit_.suit(arguments)) {
      exclusions_.forget_points();
      must_select_ = true;
    }
    {
      const TimedRegion region(exec_, "shiftless::permute", report_.seconds.permute);
      const Span<const int> order = placement().source_order(geometry_);
      taken_.gather(exec_, arguments, traits_.quantity, order);
      taken_.check(exec_, arguments, order, {geometry_.in_cell(), ranks_->size() == 1});
    }
    taken_.join_magnitudes_later(*ranks_);
    if (!exclusions_.empty() && !exclusions_.has_points()) {
      const TimedRegion region(exec_, "shiftless::exclusions", report_.seconds.near);
      exclusions_.set_points(placement().given_sources(geometry_), geometry_,
                             setup_.options.tolerance);
    }
    // No message may depend on the arguments before they are known to be alike.
    ranks_->settle();
    if (active_.is_empty_on_all_ranks()) {
      require_right_guesses();
      return {};
    }
    select_targets();

    const Span<const double> softening =
        traits_.is_spline ? softening_.of_points(source_count_) : Span<const double>{};
    Request request{arguments, taken_.view(), corrections_for(arguments, softening)};
    placement().to_tree(request, geometry_, report_);
    if (traits_.is_spline) soften(softening);
    leave_out(exclusions_.left_out());

    const auto send_back = [&](const Results<Exec>& results) {
      placement().send_back(results, geometry_, report_);
    };
    // They travel while they are checked.
    const bool has_shares = arguments.virial_shares.present;
    const Outcome<Exec>& outcome = control_.evaluate(request, [&](const Results<Exec>& results) {
      require_right_guesses();
      if (!has_shares) send_back(results);
    });
    if (has_shares) {
      sum_.find_virial_shares(geometry_, request, outcome.results.fields());
      send_back(outcome.results);
    }

    Answer answer{&placement().to_caller(outcome.results, {arguments, taken_.view(), {}}, report_),
                  {},
                  outcome.virials};
    answer.results->require_in_range(arguments);
    for (int vector = 0; vector < outcome.results.vectors() && !active_.is_given(); ++vector)
      answer.energies.push_back(outcome.results.energy(vector));
    return answer;
  }

  void select_targets() {
    // A failure may have stopped each rank somewhere else.
    if (std::exchange(failures_, ranks_->failures()) != ranks_->failures()) must_select_ = true;
    if (!must_select_ || !has_selected_) return;
    const TimedRegion region(exec_, "shiftless::select", report_.seconds.permute);
    geometry_.select_all_targets();
    if (active_.is_given())
      geometry_.select_targets(placement().targets_to_tree(
          exec_, active_.rows_of_sources(source_count_), of_targets_, geometry_));
    tuner_.retarget();
    must_select_ = false;
  }

  /// In the caller's order.
  Corrections corrections_for(const Arguments& arguments, Span<const double> softening) {
    if (exclusions_.empty()) return {};
    const TimedRegion region(exec_, "shiftless::exclusions", report_.seconds.near);
    return exclusions_.corrections(arguments, taken_.view().magnitudes, softening,
                                   geometry_.layout().points);
  }

  void soften(Span<const double> of_sources) {
    Span<const double> of_targets;
    if (!targets_are_sources_ && target_softening_.range().greatest > 0)
      of_targets = placement().targets_to_tree(exec_, target_softening_.of_points(target_count_),
                                               of_targets_, geometry_);
    const SofteningRange range = softening_.range();
    if (range.is_common()) {
      fill(exec_, lengths_.resize(exec_, geometry_.points().sources.size()), range.least);
      return geometry_.soften(lengths_.span(), of_targets);
    }
    geometry_.soften(placement().columns_to_tree(of_sources, 1, lengths_, geometry_, report_),
                     of_targets);
  }

  void leave_out(LeftOut pairs) {
    if (pairs.columns == 0) return geometry_.leave_out({});
    pairs.labels =
        placement().columns_to_tree(pairs.labels, pairs.columns, labels_, geometry_, report_);
    geometry_.leave_out(pairs);
  }

  void forget_points() {
    has_points_ = false;
    has_selected_ = active_.is_given();
    must_select_ = true;
    energies_.clear();
    virials_.clear();
    exclusions_.forget_points();
    const double planned = report_.seconds.plan;
    report_ = {};
    report_.seconds.plan = planned;
    report_.ranks = ranks_->size();
  }

  Exec exec_;
  std::unique_ptr<const AnyKernel<Exec>> kernel_;
  KernelTraits traits_ = kernel_->traits();
  std::unique_ptr<Ranks> ranks_;
  Report report_;
  Geometry<Exec> geometry_{exec_};
  Setup<Exec> setup_;

  Sum<Exec> sum_;
  Tuner<Exec> tuner_{setup_, sum_};
  ErrorControl<Exec> control_{setup_, sum_, tuner_};
  PointCensus<Exec> census_;
  Moves<Exec> moves_;
  LeafFit<Exec> leaf_fit_{setup_, tuner_, moves_};

  // What the caller gave, and what it may still ask for.
  SourceStrengths<Exec> taken_;
  SofteningLengths<Exec> softening_{exec_, *ranks_, Role::source,
                                    traits_.is_spline ? traits_.softening : 0};
  SofteningLengths<Exec> target_softening_{exec_, *ranks_, Role::target, 0};
  Exclusions<Exec> exclusions_{exec_, *kernel_, *ranks_};
  ActiveSet<Exec> active_{exec_, *ranks_};
  /// Whether the tree's targets are out of date, and whether these points have had a selection.
  bool must_select_ = true, has_selected_ = false;
  int failures_ = 0;
  /// In the tree's order.
  Buffer<Exec, double> lengths_{"shiftless::softening::sources"},
      of_targets_{"shiftless::column_of_targets"}, labels_{"shiftless::left_out::labels"};
  /// It is slow anyway, and so has its phases timed on a GPU too.
  bool is_first_sum_ = true;
  bool has_points_ = false, targets_are_sources_ = true;
  Index source_count_ = 0, target_count_ = 0;
  std::vector<double> energies_;
  std::vector<Virial> virials_;
};

}  // namespace

template <class Exec>
std::unique_ptr<Solver> make_placed_solver(const Exec& exec,
                                           std::unique_ptr<AnyKernel<Exec>> kernel,
                                           const Options& options, Method method,
                                           std::unique_ptr<Ranks> ranks,
                                           Placements<Exec> placements) {
  return std::make_unique<PlacedSolver<Exec>>(exec, std::move(kernel), options, method,
                                              std::move(ranks), std::move(placements));
}

SHIFTLESS_COMPILE_FUNCTION(make_placed_solver)

}  // namespace shiftless::detail
