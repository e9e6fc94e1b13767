// A plan on the default execution space, for callers whose arrays may be on the host and whose
// kernel is a value: the command line, C, Fortran and Python.
#pragma once

#include <atomic>

#include "host/kernel_choice.hpp"
#include "shiftless/detail/batch/batch_solver.hpp"

namespace shiftless::host {

using detail::ArrayRef;

using HostPlan = std::unique_ptr<detail::Solver>;

HostPlan host_plan(const KernelChoice& kernel, const Options& options,
                   detail::Method method = detail::Method::fastest);
/// From a solver that takes arrays in the execution space's memory.
HostPlan on_host_arrays(std::unique_ptr<detail::Solver> solver);

std::unique_ptr<detail::BatchSolver> host_batch(const KernelChoice& kernel, const Options& options);

/// Starts Kokkos unless it runs already, and if it did, finishes it in the end.
class Runtime {
 public:
  /// With no number of threads, the environment decides.
  explicit Runtime(int threads = 0);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  static const char* back_end();
  static int threads();
  /// The calls on this thread throw soon after the request is raised. Null ends that.
  static void watch(const std::atomic<bool>* request);

 private:
  bool started_here_;
};

}  // namespace shiftless::host
