#pragma once

#include <Kokkos_Core.hpp>

#include <chrono>

#include "shiftless/detail/support/kokkos_versions.hpp"

namespace shiftless::detail {

/// A region need not wait for a GPU if it ends by waiting anyway, or is too short to be worth it.
/// Its work then counts for the next one that does.
enum class Wait { yes, no };

/// Marks a profiling region for its lifetime, and adds the time that its work took to `seconds`.
template <class Exec>
class TimedRegion {
  using Clock = std::chrono::steady_clock;

 public:
  TimedRegion(const Exec& exec, const char* label, double& seconds, Wait wait = Wait::yes)
      : exec_(exec), seconds_(seconds), wait_(wait) {
    // The name becomes a std::string, which is not worth making for nobody.
    if (Kokkos::Profiling::profileLibraryLoaded()) Kokkos::Profiling::pushRegion(label);
  }

  TimedRegion(const TimedRegion&) = delete;
  TimedRegion& operator=(const TimedRegion&) = delete;

  ~TimedRegion() {
    if (wait_ == Wait::yes) fence(exec_);
    seconds_ += std::chrono::duration<double>(Clock::now() - start_).count();
    if (Kokkos::Profiling::profileLibraryLoaded()) Kokkos::Profiling::popRegion();
  }

 private:
  const Exec& exec_;
  double& seconds_;
  Wait wait_;
  Clock::time_point start_ = Clock::now();
};

}  // namespace shiftless::detail
