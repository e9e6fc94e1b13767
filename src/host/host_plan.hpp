// A plan on the default execution space, for callers whose arrays are on the host and whose kernel
// is a value: the command line, C, Fortran and Python.
#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "host/kernel_choice.hpp"
#include "shiftless/cell.hpp"
#include "shiftless/detail/solver/given_exclusions.hpp"
#include "shiftless/options.hpp"
#include "shiftless/report.hpp"

namespace shiftless::detail {
class Solver;
}

namespace shiftless::host {

using detail::ArrayRef;

class HostPlan {
 public:
  HostPlan(const KernelChoice& kernel, const Options& options);
  explicit HostPlan(std::unique_ptr<detail::Solver> solver);
  static HostPlan direct(const KernelChoice& kernel);
  HostPlan(HostPlan&& other) noexcept;
  ~HostPlan();

  void prepare();
  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell);
  void set_softening(const ArrayRef& lengths);
  void set_exclusions(const detail::GivenExclusions& given);
  void evaluate(const detail::Arguments& arguments);
  [[nodiscard]] double energy(int vector) const;
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int vector) const;
  [[nodiscard]] const Report& report() const;

 private:
  std::unique_ptr<detail::Solver> solver_;
};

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
