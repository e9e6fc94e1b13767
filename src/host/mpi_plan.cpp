#include "host/mpi_plan.hpp"

#include "distributed/mpi_state.hpp"
#include "host/erase_choice.hpp"
#include "host/plan_on_ranks.hpp"
#include "shiftless/distributed_plan.hpp"
#include "support/errors.hpp"

namespace shiftless::host {

HostPlan mpi_plan(MPI_Comm communicator, const KernelChoice& kernel, const Options& options) {
  return on_host_arrays(detail::make_distributed_solver<Exec>(
      communicator, Exec(), [&] { return erase(kernel); }, options, {}));
}

HostPlan plan_on_ranks(int communicator, const std::function<KernelChoice()>& choose_kernel,
                       const Options& options) {
  if (!detail::mpi_is_running()) {
    detail::refuse<std::logic_error>(
        "a distributed plan needs MPI to be initialised, and to be the one that it was built with");
  }
  return on_host_arrays(detail::make_distributed_solver<Exec>(
      MPI_Comm_f2c(communicator), Exec(), [&] { return erase(choose_kernel()); }, options, {}));
}

}  // namespace shiftless::host
