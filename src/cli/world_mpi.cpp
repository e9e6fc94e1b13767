#include <exception>

#include "cli/world.hpp"
#include "host/mpi_plan.hpp"

namespace shiftless::cli {

namespace {

class MpiWorld final : public World {
 public:
  explicit MpiWorld(const std::vector<std::string>& arguments) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    std::string line;
    for (const std::string& argument : arguments) line += argument + '\0';
    const auto task = static_cast<std::int64_t>(std::hash<std::string>{}(line) >> 1U);
    std::array extremes{task, -task};
    MPI_Allreduce(MPI_IN_PLACE, extremes.data(), 2, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    if (extremes[0] != -extremes[1]) processes_ = MPI_COMM_SELF;
    MPI_Comm_rank(processes_, &rank_);
    MPI_Comm_size(processes_, &size_);
  }
  MpiWorld(const MpiWorld&) = delete;
  MpiWorld& operator=(const MpiWorld&) = delete;
  ~MpiWorld() override { MPI_Finalize(); }

  [[nodiscard]] bool is_first() const override { return rank_ == 0; }

  std::optional<Problem> broadcast(
      const std::function<std::optional<Problem>()>& read) const override {
    std::optional<Problem> problem;
    std::exception_ptr error;
    try {
      if (is_first()) problem = read();
    } catch (...) {
      error = std::current_exception();
    }
    std::optional<Outline> outline = problem;
    MPI_Bcast(&outline, sizeof outline, MPI_BYTE, 0, processes_);
    if (error) std::rethrow_exception(error);
    if (outline && !problem) problem = Problem{*outline};
    return problem;
  }

  [[nodiscard]] host::HostPlan plan(const host::KernelChoice& kernel,
                                    const Options& options) const override {
    return host::mpi_plan(processes_, kernel, options);
  }

 private:
  MPI_Comm processes_ = MPI_COMM_WORLD;
  int rank_ = 0, size_ = 1;
};

}  // namespace

std::unique_ptr<World> join_launched_processes(const std::vector<std::string>& arguments) {
  return std::make_unique<MpiWorld>(arguments);
}

}  // namespace shiftless::cli
