#include <exception>

#include "cli/world.hpp"
#include "host/mpi_plan.hpp"

namespace shiftless::cli {

namespace {

class MpiWorld final : public World {
 public:
  MpiWorld() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  }
  MpiWorld(const MpiWorld&) = delete;
  MpiWorld& operator=(const MpiWorld&) = delete;
  ~MpiWorld() override { MPI_Finalize(); }

  [[nodiscard]] bool is_first() const override { return rank_ == 0; }

  std::optional<Problem> broadcast(const std::function<Problem()>& read) const override {
    struct {
      bool was_read = false, has_targets = false;
      host::KernelChoice kernel;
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

  [[nodiscard]] host::HostPlan plan(const host::KernelChoice& kernel,
                                    const Options& options) const override {
    return host::mpi_plan(MPI_COMM_WORLD, kernel, options);
  }

 private:
  int rank_ = 0;
};

}  // namespace

std::unique_ptr<World> join_launched_processes() { return std::make_unique<MpiWorld>(); }

}  // namespace shiftless::cli
