#include <exception>

#include "bindings/erase_choice.hpp"
#include "cli/world.hpp"
#include "shiftless/distributed_plan.hpp"

namespace shiftless::cli {

World::World() : uses_mpi_(launched_processes() > 1) {
  if (!uses_mpi_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
}

World::~World() {
  if (uses_mpi_) MPI_Finalize();
}

std::optional<Problem> World::share(const std::function<Problem()>& read) const {
  if (!uses_mpi_) return read();
  struct {
    bool was_read = false, has_targets = false;
    bindings::KernelChoice kernel;
    Cell cell;
  } outline;
  Problem problem;
  std::exception_ptr error;
  try {
    if (is_first()) problem = read();
    outline = {true, problem.targets.has_value(), problem.kernel, problem.cell};
  } catch (...) {
    error = std::current_exception();
  }
  MPI_Bcast(&outline, sizeof outline, MPI_BYTE, 0, MPI_COMM_WORLD);
  if (error) std::rethrow_exception(error);
  if (!outline.was_read) return {};
  problem.kernel = outline.kernel;
  problem.cell = outline.cell;
  if (outline.has_targets && !problem.targets) problem.targets.emplace();
  return problem;
}

bindings::HostPlan World::plan(const bindings::KernelChoice& kernel, const Options& options) const {
  if (!uses_mpi_) return {kernel, options};
  return bindings::HostPlan(detail::make_distributed_solver<bindings::Exec>(
      MPI_COMM_WORLD, bindings::Exec(), [&] { return bindings::erase(kernel); }, options, {}));
}

}  // namespace shiftless::cli
