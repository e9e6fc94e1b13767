// A distributed plan for bindings, which include no header of MPI and may be built without it.
#pragma once

#include <functional>

#include "host/host_plan.hpp"

namespace shiftless::host {

/// The communicator is Fortran's handle. A failure to choose the kernel reaches all ranks.
/// Collective.
HostPlan plan_on_ranks(int communicator, const std::function<KernelChoice()>& choose_kernel,
                       const Options& options);

}  // namespace shiftless::host
