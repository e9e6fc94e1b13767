// The processes that run the command. This base is one process alone.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "cli/problem.hpp"
#include "host/host_plan.hpp"

namespace shiftless::cli {

class World {
 public:
  virtual ~World() = default;

  /// The one that reads, writes and speaks.
  [[nodiscard]] virtual bool is_first() const { return true; }

  /// The first process reads a problem, and the others get its outline. If there is none, or if
  /// reading throws, they get nothing.
  virtual std::optional<Problem> broadcast(
      const std::function<std::optional<Problem>()>& read) const {
    return read();
  }

  [[nodiscard]] virtual host::HostPlan plan(const host::KernelChoice& kernel,
                                            const Options& options) const {
    return host::host_plan(kernel, options);
  }
};

/// Starts MPI if `--mpi` says so, or else under an MPI launcher, so that one process does not wait
/// for it. This comes before the flags are parsed, since only one process may speak of them.
std::unique_ptr<World> join_world(const std::vector<std::string>& arguments);

/// All the processes that a launcher has started, or each alone if their arguments differ. Defined
/// only in a build with MPI.
std::unique_ptr<World> join_launched_processes(const std::vector<std::string>& arguments);

}  // namespace shiftless::cli
