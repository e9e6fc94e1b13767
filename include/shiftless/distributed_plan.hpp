// A plan over the ranks of an MPI communicator. Link shiftless::mpi, and see docs/mpi.md.
#pragma once

#include <mpi.h>

#include <functional>

#include "shiftless/plan.hpp"

namespace shiftless {

struct MpiOptions {
  /// Declares that MPI can read and write the GPU's memory; else messages go through the host.
  bool gpu_aware = false;
};

namespace detail {
template <class Exec>
std::unique_ptr<Solver> make_distributed_solver(
    MPI_Comm original, const Exec& exec,
    const std::function<std::unique_ptr<AnyKernel<Exec>>()>& make_kernel, const Options& options,
    const MpiOptions& mpi_options);
}  // namespace detail

/// Each rank passes the sources and targets that it holds, and gets the results for its targets.
/// All calls but `energy`, `virial` and `report` are collective, and what throws on one rank throws
/// on all.
template <class ExecutionSpace, class Kernel>
class DistributedPlan : private Plan<ExecutionSpace, Kernel> {
  using Base = Plan<ExecutionSpace, Kernel>;

 public:
  /// Works on a duplicate of the communicator.
  DistributedPlan(MPI_Comm communicator, const ExecutionSpace& exec, const Kernel& kernel,
                  const Options& options = {}, const MpiOptions& mpi_options = {})
      : Base(detail::make_distributed_solver<ExecutionSpace>(
            communicator, exec, [&] { return detail::erase<ExecutionSpace>(kernel); }, options,
            mpi_options)) {}

  DistributedPlan(MPI_Comm communicator, const ExecutionSpace& exec, const Kernel& kernel,
                  double tolerance)
      : DistributedPlan(communicator, exec, kernel, Options{tolerance}) {}

  using Base::energy;
  using Base::evaluate;
  using Base::evaluate_flow;
  using Base::evaluate_with_virial;
  using Base::evaluate_with_virial_shares;
  using Base::pairs_within;
  using Base::prepare;
  using Base::report;
  using Base::set_active;
  using Base::set_exclusions;
  using Base::set_points;
  using Base::set_softening;
  using Base::set_target_softening;
  using Base::virial;
};

}  // namespace shiftless
