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
  }

  void sum(const Arguments& arguments) override {
    Phases<Exec>& phases = this->phases_;
    this->take(arguments, phases.tree.sources().order(), phases.sources);
    this->checked_sum_(arguments);
    this->deliver(arguments, phases.tree.targets().order(), phases.results);
  }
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
