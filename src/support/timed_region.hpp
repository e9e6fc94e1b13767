#pragma once

#include <Kokkos_Core.hpp>

#include <chrono>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "shiftless/detail/support/kokkos_versions.hpp"

namespace shiftless::detail {

/// Whether the host waits for a GPU after each phase of the present call. If not, a phase's work
/// counts for the next one that waits anyway.
inline thread_local bool waits_for_phases = true;

/// Sets that for its lifetime. The environment can ask for it in all calls.
class PhaseTiming {
 public:
  explicit PhaseTiming(bool is_wanted)
      : before_(std::exchange(waits_for_phases, is_wanted || is_always_wanted())) {}
  PhaseTiming(const PhaseTiming&) = delete;
  PhaseTiming& operator=(const PhaseTiming&) = delete;
  ~PhaseTiming() { waits_for_phases = before_; }

 private:
  static bool is_always_wanted() {
    static const char* const value = std::getenv("SHIFTLESS_TIME_PHASES");
    return value != nullptr && std::string_view(value) == "1";
  }

  bool before_;
};

/// Marks a profiling region for its lifetime, and adds the time that its work took to `seconds`.
template <class Exec>
class TimedRegion {
  using Clock = std::chrono::steady_clock;

 public:
  TimedRegion(const Exec& exec, const char* label, double& seconds)
      : exec_(exec), seconds_(seconds) {
    // The name becomes a std::string, which is not worth making for nobody.
    if (Kokkos::Profiling::profileLibraryLoaded()) Kokkos::Profiling::pushRegion(label);
  }

  TimedRegion(const TimedRegion&) = delete;
  TimedRegion& operator=(const TimedRegion&) = delete;

  ~TimedRegion() {
    if (waits_) fence(exec_);
    seconds_ += std::chrono::duration<double>(Clock::now() - start_).count();
    if (Kokkos::Profiling::profileLibraryLoaded()) Kokkos::Profiling::popRegion();
  }

  /// For kernels that use the caller's arrays, which are the caller's again after the call.
  void must_wait(bool must) { waits_ = must || waits_for_phases; }

 private:
  const Exec& exec_;
  double& seconds_;
  bool waits_ = waits_for_phases;
  Clock::time_point start_ = Clock::now();
};

}  // namespace shiftless::detail
