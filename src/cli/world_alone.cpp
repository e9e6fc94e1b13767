#include "cli/world.hpp"

namespace shiftless::cli {

World::World() {
  if (launched_processes() > 1)
    throw std::invalid_argument("this build has no MPI, and must run as one process");
}

World::~World() = default;

std::optional<Problem> World::share(const std::function<Problem()>& read) const { return read(); }

bindings::HostPlan World::plan(const bindings::KernelChoice& kernel, const Options& options) const {
  return {kernel, options};
}

}  // namespace shiftless::cli
