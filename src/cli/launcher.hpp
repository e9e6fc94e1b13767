#pragma once

#include "cli/world.hpp"

namespace shiftless::cli {

/// Starts MPI if `--mpi` says so, or else under an MPI launcher, so that one process does not wait
/// for it. This comes before the flags are parsed, since only one process may speak of them.
std::unique_ptr<World> join_world(const std::vector<std::string>& arguments);

}  // namespace shiftless::cli
