// A plan on one process.
#include "solver/solver_base.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class SingleSolver final : public SolverBase<Exec> {
  using Base = SolverBase<Exec>;
  using Base::phases_;
  using Base::targets_are_sources_;

 public:
  using Base::Base;

 private:
  void arrange(const ArrayRef& sources, const ArrayRef& targets, const Layout& layout) override {
    phases_.arrange(sources, targets, layout, {sources.rows, targets_are_sources_});
    suited_to_ = layout.vectors;
    is_first_sum_ = true;
    kept_sources_ = kept_targets_ = {};
  }

  void sum(const Arguments& arguments) override {
    suit_tree_to(vectors_of(arguments));
    this->take(arguments, phases_.tree.sources().order(), phases_.sources);
    this->checked_sum_(arguments);
    this->deliver(arguments, phases_.tree.targets().order(), phases_.results);
  }

  /// A new tree costs far less than many vectors lose on leaves that are too small for them.
  void suit_tree_to(Vectors vectors) {
    if (std::exchange(is_first_sum_, false)) {
      this->expected_vectors_ = vectors;
    } else if (suited_to_ == Vectors::many) {
      // Going back would make calls that alternate pay each time.
      return;
    }
    if (suited_to_ == vectors || phases_.options.leaf_size > 0 || phases_.options.depth > 0 ||
        phases_.lay_out(this->summary_, Vectors::few).direct)
      return;

    Timings seconds = phases_.report.seconds;
    {
      const TimedRegion region(phases_.exec, "shiftless::permute", seconds.permute);
      if (!kept_sources_.present) keep_points();
      // If memory runs out now, the next evaluation starts again from the kept points.
      suited_to_.reset();
      this->checked_sum_.forget();
      phases_.arrange(kept_sources_, kept_targets_, phases_.lay_out(this->summary_, vectors),
                      {kept_sources_.rows, targets_are_sources_});
    }
    phases_.report.seconds = seconds;
    phases_.choose_operators();
    suited_to_ = vectors;
  }

  void keep_points() {
    if (!targets_are_sources_)
      kept_targets_ = phases_.tree.targets().copy_in_given_order(phases_.exec, targets_);
    kept_sources_ = phases_.tree.sources().copy_in_given_order(phases_.exec, sources_);
  }

  std::optional<Vectors> suited_to_;
  bool is_first_sum_ = true;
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

#define SHIFTLESS_COMPILE(Exec)                                                               \
  template std::unique_ptr<Solver> make_solver(const Exec&, std::unique_ptr<AnyKernel<Exec>>, \
                                               const Options&, Method);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
