// A plan on many ranks.
#include "distributed/communicator.hpp"
#include "distributed/partition.hpp"
#include "distributed/residence.hpp"
#include "shiftless/distributed_plan.hpp"
#include "solver/checks.hpp"

namespace shiftless::detail {

template <class Exec>
std::unique_ptr<Solver> make_distributed_solver(
    MPI_Comm original, const Exec& exec,
    const std::function<std::unique_ptr<AnyKernel<Exec>>()>& make_kernel, const Options& options,
    const MpiOptions& mpi_options) {
  auto communicator =
      std::make_unique<Communicator>(original, !runs_on_host<Exec> && !mpi_options.gpu_aware);
  std::unique_ptr<AnyKernel<Exec>> kernel;
  communicator->together([&] {
    check_options(options);
    if (options.depth > 0)
      refuse("depth is ", options.depth, ", but a distributed plan has no uniform tree");
    kernel = make_kernel();
  });
  if (communicator->size() == 1)
    return make_solver(exec, std::move(kernel), options, Method::fastest);
  communicator->require_same_later(
      "the options",
      {options.tolerance, static_cast<double>(options.self_check), 1.0 * options.order,
       1.0 * options.span, 1.0 * options.leaf_size, static_cast<double>(options.precision)});
  const KernelTraits traits = kernel->traits();
  communicator->require_same_later(
      "the kernel", {1.0 * traits.dimension, static_cast<double>(traits.periodic), traits.screening,
                     traits.softening, traits.wavenumber, static_cast<double>(traits.quantity),
                     traits.is_spline ? 1.0 : 0.0, traits.sigma});
  communicator->settle();
  Placements<Exec> placements;
  placements.push_back(std::make_unique<Residence<Exec>>(exec, *communicator));
  placements.push_back(std::make_unique<Partition<Exec>>(exec, *communicator));
  return make_placed_solver<Exec>(exec, std::move(kernel), options, Method::fastest,
                                  std::move(communicator), std::move(placements));
}

SHIFTLESS_COMPILE_FUNCTION(make_distributed_solver)

}  // namespace shiftless::detail
