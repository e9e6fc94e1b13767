// A plan on one process.
#include "solver/checks.hpp"
#include "solver/solver_base.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class SingleSolver final : public SolverBase<Exec> {
 public:
  using SolverBase<Exec>::SolverBase;

 private:
  void arrange(const ArrayRef& sources, const ArrayRef& targets, const PointSummary& summary,
               CheckedSum<Exec>& sum, Report& /*report*/) override {
    const Layout layout = sum.layout_for(summary, expected_load_);
    this->forget_points();
    give_points(sources, targets, layout, sum);
    suited_to_ = layout.load;
    is_first_sum_ = true;
    kept_sources_ = kept_targets_ = {};
  }

  void run(const Arguments& arguments, CheckedSum<Exec>& sum, Report& report) override {
    const Load load = load_of(arguments, this->traits(), sum.layout().points.in_cell());
    if (needs_other_tree(load, sum)) rebuild_for(load, sum, report.seconds);
    if (const auto lengths = this->softening_in(sum.tree().sources().order()))
      sum.set_softening(*lengths);
    const Sources sources =
        this->take(arguments, sum.layout().points.in_cell() ? originals_.span()
                                                            : sum.tree().sources().order());
    this->deliver(arguments, sum.tree().targets().order(),
                  sum.evaluate(arguments, sources, this->corrections_for(arguments)));
  }

  ArrayRef given_sources(const CheckedSum<Exec>& sum) override {
    if (sum.layout().points.in_cell()) return images_.wrapped();
    return sum.tree().sources().copy_in_given_order(this->exec(), sources_);
  }

  void give_points(const ArrayRef& sources, const ArrayRef& targets, const Layout& layout,
                   CheckedSum<Exec>& sum) {
    if (!layout.points.in_cell())
      return sum.set_points({sources, targets, sources.rows, !targets.present}, layout);
    const Exec& exec = this->exec();
    images_.make(exec, layout.points.lattice, sources, layout.range);
    if (targets.present) of_targets_.make(exec, layout.points.lattice, targets, 0);
    sum.set_points({images_.all(), (targets.present ? of_targets_ : images_).wrapped(),
                    sources.rows, !targets.present},
                   layout);
    const Span<const int> order = sum.tree().sources().order();
    images_.find_originals(exec, order, 0, originals_.resize(exec, order.size()));
  }

  /// A new tree costs far less than a sum loses on leaves of the wrong size.
  bool needs_other_tree(Load load, const CheckedSum<Exec>& sum) {
    if (std::exchange(is_first_sum_, false)) {
      expected_load_ = load;
    } else if (suited_to_ && suited_to_ != Load::usual) {
      // Going back would make calls that alternate pay each time.
      return false;
    }
    return suited_to_ != load && !has_expert_tree(this->options()) &&
           !sum.layout_for(sum.layout().points, Load::usual).direct;
  }

  void rebuild_for(Load load, CheckedSum<Exec>& sum, Timings& seconds) {
    Timings outside = seconds;
    {
      const TimedRegion region(this->exec(), "shiftless::permute", outside.permute);
      if (!kept_sources_.present) keep_points(sum.tree(), sum.layout().points);
      // If memory runs out now, the next evaluation starts again from the kept points.
      suited_to_.reset();
      give_points(kept_sources_, kept_targets_, sum.layout_for(sum.layout().points, load), sum);
    }
    seconds = outside;
    sum.choose_first_operators();
    suited_to_ = load;
  }

  void keep_points(const Tree<Exec>& tree, const PointSummary& points) {
    if (!this->targets_are_sources())
      kept_targets_ = tree.targets().copy_in_given_order(this->exec(), targets_);
    kept_sources_ = tree.sources().copy_in_given_order(this->exec(), sources_);
    // A cell's images come last, and are made anew.
    kept_sources_.rows = static_cast<Index>(points.sources);
  }

  Load expected_load_ = Load::usual;
  std::optional<Load> suited_to_;
  bool is_first_sum_ = true;
  Images<Exec> images_, of_targets_;
  /// In a cell: for each of the tree's sources, the caller's index.
  Buffer<Exec, int> originals_{"shiftless::images::originals"};
  ArrayRef kept_sources_, kept_targets_;
  Buffer<Exec, double> sources_{"shiftless::kept_sources"};
  Buffer<Exec, double> targets_{"shiftless::kept_targets"};
};

}  // namespace

template <class Exec>
std::unique_ptr<Solver> make_solver(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel,
                                    const Options& options, Method method) {
  check_options(options);
  return std::make_unique<SingleSolver<Exec>>(exec, std::move(kernel), options, method,
                                              std::make_unique<Ranks>());
}

SHIFTLESS_COMPILE_FUNCTION(make_solver)

}  // namespace shiftless::detail
