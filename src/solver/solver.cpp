// The order of a plan's calls, their timing and their refusals, on one rank or many.
#include "control/error_control.hpp"
#include "solver/checks.hpp"
#include "solver/exclusions.hpp"
#include "solver/leaf_fit.hpp"
#include "solver/moves.hpp"
#include "solver/softening_lengths.hpp"
#include "support/sum_over_ranks.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class PlacedSolver final : public Solver {
 public:
  PlacedSolver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel, const Options& options,
               Method method, std::unique_ptr<Ranks> ranks,
               std::unique_ptr<Placement<Exec>> placement)
      : exec_(exec),
        kernel_(std::move(kernel)),
        ranks_(std::move(ranks)),
        placement_(std::move(placement)),
        setup_{exec, *kernel_, options, method, *ranks_, geometry_, report_},
        sum_(exec, *kernel_, options,
             method == Method::direct ? tightest_tolerance : options.tolerance, *ranks_,
             report_.seconds) {}

  void prepare() override {
    ranks_->together([&] { tuner_.prepare(); });
  }

  /// A refusal of the arguments leaves the last points in place.
  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) override {
    ranks_->together([&] {
      double seconds = 0;
      tuner_.count_move();
      std::optional<Move> move;
      {
        const TimedRegion region(exec_, "shiftless::set_points", seconds);
        move = moves_.choose(sources, targets, checked_summary(sources, targets, cell),
                             leaf_fit_.expected_load());
        forget_points();
        moves_.make(*move, sources, targets);
      }
      source_count_ = sources.rows;
      target_count_ = targets.present ? targets.rows : sources.rows;
      targets_are_sources_ = !targets.present;
      report_.seconds.set_points = seconds;
      leaf_fit_.start();
      tuner_.start(move->layout);
    });
    has_points_ = true;
  }

  void set_softening(const ArrayRef& lengths) override {
    if (!traits_.is_spline) refuse("only the spline kernel takes a softening for each source");
    ranks_->together([&] { softening_.set(lengths); });
    forget_points();
  }

  void set_exclusions(const GivenExclusions& given) override {
    const auto points = static_cast<Index>(geometry_.layout().points.sources);
    ranks_->together(
        [&] { exclusions_.set(given, has_points_ ? std::optional(points) : std::nullopt); });
  }

  void evaluate(const Arguments& arguments) override {
    if (!has_points_) refuse<std::logic_error>("evaluate needs a successful set_points first");
    if (!exclusions_.empty() && !targets_are_sources_)
      refuse("exclusions need the targets to be the sources");
    ranks_->together([&] {
      check_arguments(arguments, source_count_, target_count_, traits_);
      if (arguments.with_virial) check_for_virial(traits_, targets_are_sources_);
    });
    double given_as_bits = arguments.with_virial ? 1 : 0;
    Arguments(arguments).for_each_array(
        [&](const ArrayRef& one, bool) { given_as_bits = 2 * given_as_bits + int{one.present}; });
    ranks_->require_same("the arrays that are given, their vectors, or whether a virial is wanted",
                         {given_as_bits, 1.0 * arguments.vectors()});
    Timings& seconds = report_.seconds;
    const double planned = seconds.plan;
    seconds = {planned, seconds.set_points, seconds.sort, seconds.tree, seconds.lists};
    {
      const TimedRegion region(exec_, "shiftless::evaluate", seconds.evaluate);
      ranks_->together([&] { run(arguments); });
    }
    seconds.evaluate -= seconds.plan - planned;
  }

  [[nodiscard]] double energy(int vector) const override {
    if (traits_.quantity != Quantity::real)
      refuse<std::logic_error>("energy needs a real scalar kernel");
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

  [[nodiscard]] const Report& report() const override { return report_; }

 private:
  void run(const Arguments& arguments) {
    if (leaf_fit_.suit(arguments)) exclusions_.forget_points();
    {
      const TimedRegion region(exec_, "shiftless::permute", report_.seconds.permute, Wait::no);
      const Span<const int> order = placement_->source_order(geometry_);
      ranks_->together([&] { taken_.gather(exec_, arguments, traits_.quantity, order); });
    }
    const Span<const double> softening =
        traits_.is_spline ? softening_.of_sources(source_count_) : Span<const double>{};
    Request request{arguments, taken_.view(), corrections_for(arguments, softening)};
    placement_->to_tree(request, geometry_, report_);
    if (traits_.is_spline) {
      const auto lengths = placement_->columns_to_tree(softening, 1, lengths_, geometry_, report_);
      ranks_->together([&] { geometry_.soften(lengths); });
    }
    leave_out(exclusions_.left_out());

    const Outcome<Exec>& outcome = control_.evaluate(request);

    const Results<Exec>& results =
        placement_->to_caller(outcome.results, {arguments, taken_.view(), {}}, geometry_, report_);
    const TimedRegion region(exec_, "shiftless::permute", report_.seconds.permute);
    ranks_->together([&] { results.require_in_range(arguments); });
    results.scatter(exec_, arguments, placement_->target_order(geometry_));
    energies_.resize(results.vectors());
    for (int vector = 0; vector < results.vectors(); ++vector)
      energies_[vector] = results.energy(vector);
    ranks_->combine(energies_, Ranks::Operation::sum);
    virials_ = outcome.virials;
  }

  /// In the caller's order.
  Corrections corrections_for(const Arguments& arguments, Span<const double> softening) {
    if (exclusions_.empty()) return {};
    const TimedRegion region(exec_, "shiftless::exclusions", report_.seconds.near, Wait::no);
    if (!exclusions_.has_points()) {
      ArrayRef sources;
      ranks_->together([&] { sources = placement_->given_sources(geometry_); });
      exclusions_.set_points(sources, geometry_, setup_.options.tolerance);
    }
    return exclusions_.corrections(arguments, softening, geometry_.layout().points);
  }

  void leave_out(LeftOut pairs) {
    if (pairs.columns == 0) return geometry_.leave_out({});
    pairs.labels =
        placement_->columns_to_tree(pairs.labels, pairs.columns, labels_, geometry_, report_);
    ranks_->together([&] { geometry_.leave_out(pairs); });
  }

  [[nodiscard]] PointSummary checked_summary(const ArrayRef& sources, const ArrayRef& targets,
                                             const Cell& cell) {
    Bounds bounds;
    ranks_->together([&] {
      check_cell(cell, traits_, setup_.options);
      softening_.require_count(sources.rows);
      bounds = checked_bounds(exec_, "sources", sources, traits_.dimension);
      if (targets.present)
        bounds.join(checked_bounds(exec_, "targets", targets, traits_.dimension));
    });
    const auto [a, b, c] = std::array{cell.vector(0), cell.vector(1), cell.vector(2)};
    ranks_->require_same(
        "the cell, and whether there are targets",
        {a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2], targets.present ? 1.0 : 0.0});
    Lattice lattice(cell);
    if (lattice.periodic_axes > 0 && lattice.periodic_axes < 3) {
      Bounds filled = bounds_in_basis(exec_, lattice, sources);
      filled.join(bounds_in_basis(exec_, lattice, targets));
      lattice.fill_open_axes(joined_over_ranks(*ranks_, filled));
    }
    PointSummary summary{
        ranks_->sum(static_cast<double>(sources.rows)),
        ranks_->sum(static_cast<double>(targets.present ? targets.rows : sources.rows)),
        joined_over_ranks(*ranks_, bounds),
        lattice,
        softening_.range(),
        targets.present};
    if (setup_.method != Method::direct)
      check_wavelengths(summary, traits_, setup_.options, ranks_->size());
    return summary;
  }

  void forget_points() {
    has_points_ = false;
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
  std::unique_ptr<Placement<Exec>> placement_;
  Report report_;
  Geometry<Exec> geometry_{exec_};
  Setup<Exec> setup_;

  Sum<Exec> sum_;
  Tuner<Exec> tuner_{setup_, sum_};
  ErrorControl<Exec> control_{setup_, sum_, tuner_};
  Moves<Exec> moves_{setup_, tuner_, *placement_, *ranks_};
  LeafFit<Exec> leaf_fit_{setup_, tuner_, *placement_};

  // What the caller gave, and what it may still ask for.
  SourceStrengths<Exec> taken_;
  SofteningLengths<Exec> softening_{exec_, *ranks_, traits_.is_spline ? traits_.softening : 0};
  Exclusions<Exec> exclusions_{exec_, *kernel_, *ranks_};
  /// In the tree's order.
  Buffer<Exec, double> lengths_{"shiftless::softening::sources"},
      labels_{"shiftless::left_out::labels"};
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
                                           std::unique_ptr<Placement<Exec>> placement) {
  return std::make_unique<PlacedSolver<Exec>>(exec, std::move(kernel), options, method,
                                              std::move(ranks), std::move(placement));
}

SHIFTLESS_COMPILE_FUNCTION(make_placed_solver)

}  // namespace shiftless::detail
