#include "host/mpi_plan.hpp"

#include "host/erase_choice.hpp"
#include "shiftless/distributed_plan.hpp"

namespace shiftless::host {

HostPlan mpi_plan(MPI_Comm communicator, const KernelChoice& kernel, const Options& options) {
  return on_host_arrays(detail::make_distributed_solver<Exec>(
      communicator, Exec(), [&] { return erase(kernel); }, options, {}));
}

}  // namespace shiftless::host
