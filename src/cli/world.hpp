// The processes that run the command: one, or all that mpirun has started.
#pragma once

#include <cstdlib>
#include <functional>

#include "bindings/host_plan.hpp"
#include "cli/problem.hpp"

namespace shiftless::cli {

class World {
 public:
  /// Starts MPI only under a launcher.
  World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  /// The one that reads, writes and speaks.
  [[nodiscard]] bool is_first() const { return rank_ == 0; }

  /// The first process reads the problem, and the others get its outline with no points. If that
  /// fails, it throws, and they get nothing.
  std::optional<Problem> share(const std::function<Problem()>& read) const;

  [[nodiscard]] bindings::HostPlan plan(const bindings::KernelChoice& kernel,
                                        const Options& options) const;

 private:
  int rank_ = 0;
  bool uses_mpi_ = false;
};

/// How many processes a launcher says it has started; zero without one.
inline int launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name))
      return static_cast<int>(std::strtol(value, nullptr, 10));
  }
  return 0;
}

}  // namespace shiftless::cli
