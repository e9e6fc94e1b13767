// A plan on one process.
#include "solver_base.hpp"

namespace shiftless::detail {
namespace {

template <class Exec>
class SingleSolver final : public SolverBase<Exec> {
 public:
  using SolverBase<Exec>::SolverBase;

 private:
  void arrange(const ArrayRef& sources, const ArrayRef& targets, const Layout& layout) override {
    this->phases_.arrange(sources, targets, layout, {sources.rows, !targets.present});
    suited_to_ = layout.vectors;
    kept_sources_ = {};
  }

  void sum(const Arguments& arguments) override {
    Phases<Exec>& phases = this->phases_;
    if (suited_to_ != vectors_of(arguments) && tree_depends_on_vectors())
      rearrange(vectors_of(arguments));
    this->take(arguments, phases.tree.sources().order(), phases.sources);
    this->checked_sum_(arguments);
    this->deliver(arguments, phases.tree.targets().order(), phases.results);
  }

  [[nodiscard]] bool tree_depends_on_vectors() const {
    const Options& options = this->phases_.options;
    return options.leaf_size == 0 && options.depth == 0 &&
           !this->phases_.lay_out(this->census_, Vectors::few).direct;
  }

  /// A new tree costs far less than many vectors lose on leaves that are too small for them.
  void rearrange(Vectors vectors) {
    Phases<Exec>& phases = this->phases_;
    Timings seconds = phases.report.seconds;
    {
      const TimedRegion region(phases.exec, "shiftless::permute", seconds.permute);
      if (!kept_sources_.present) {
        kept_targets_ = this->targets_are_sources_
                            ? ArrayRef{}
                            : phases.tree.targets().copy_in_given_order(phases.exec, targets_);
        kept_sources_ = phases.tree.sources().copy_in_given_order(phases.exec, sources_);
      }
      // If memory runs out now, the next evaluation starts again from the copies.
      suited_to_.reset();
      this->checked_sum_.forget();
      phases.arrange(kept_sources_, kept_targets_, phases.lay_out(this->census_, vectors),
                     {kept_sources_.rows, this->targets_are_sources_});
    }
    phases.report.seconds = seconds;
    phases.choose_operators();
    suited_to_ = vectors;
  }

  std::optional<Vectors> suited_to_;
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

#define SHIFTLESS_COMPILE_SOLVER(Exec)                                                        \
  template std::unique_ptr<Solver> make_solver(const Exec&, std::unique_ptr<AnyKernel<Exec>>, \
                                               const Options&, Method);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE_SOLVER)

}  // namespace shiftless::detail
