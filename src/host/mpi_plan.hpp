#pragma once

#include <mpi.h>

#include "host/host_plan.hpp"

namespace shiftless::host {

/// Over the ranks of a communicator, as a DistributedPlan is. Collective.
HostPlan mpi_plan(MPI_Comm communicator, const KernelChoice& kernel, const Options& options);

}  // namespace shiftless::host
