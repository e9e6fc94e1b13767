#pragma once

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

inline double free_host_bytes() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream meminfo("/proc/meminfo");
  std::string word;
  while (meminfo >> word && word != "MemAvailable:") {
  }
  if (double kibibytes = 0; meminfo >> kibibytes) bytes = kibibytes * 1024;
  if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
    bytes = std::min(bytes, limit);
  return bytes;
}

/// What fits both the host, where matrices are built, and the execution space.
template <class Exec>
double free_bytes() {
  std::size_t free = SIZE_MAX;
  [[maybe_unused]] std::size_t total = 0;
  if constexpr (!runs_on_host<Exec>) {
#if defined(KOKKOS_ENABLE_CUDA)
    if (cudaMemGetInfo(&free, &total) != cudaSuccess) free = 0;
#elif defined(KOKKOS_ENABLE_HIP)
    if (hipMemGetInfo(&free, &total) != hipSuccess) free = 0;
#endif
  }
  return std::min(free_host_bytes(), static_cast<double>(free));
}

}  // namespace shiftless::detail
