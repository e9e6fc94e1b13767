// What a call does, as seen through the hooks of Kokkos Tools.
#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <string>

namespace shiftless::tests {

struct Events {
  std::set<std::string> labels;
  std::set<std::uint32_t> instances;
  int kernels = 0, allocations = 0, open_regions = 0, global_fences = 0;
  std::int64_t live_bytes = 0;
  std::uint64_t bytes_copied = 0;
};

Events events_of(const std::function<void()>& work);

/// By the host for a GPU, with CUDA alone. The hooks would add some of their own.
int waits_in(const std::function<void()>& work);

/// Checks that the work used pairs for both of their points. Each further thread needs more boxes
/// for that, so it holds for the one thread that CTest gives these tests.
void check_mutual(const std::function<void()>& work);

}  // namespace shiftless::tests
