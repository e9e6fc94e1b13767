// The GPU of the default execution space, for callers that have no Kokkos. A build for a CPU has
// none, and all of its arrays are on the host.
#pragma once

#include <cstdint>
#include <memory>

namespace shiftless::host {

struct Device {
  enum class Kind { none, cuda, hip };

  Kind kind = Kind::none;
  int number = 0;
  /// That of all plans. Zero is the default one.
  std::uintptr_t stream = 0;
};

Device own_device();

/// Refuses an address on another GPU by its name.
bool is_on_device(const char* name, const void* address);

/// The plans' next work starts after all that this stream has been given. The host does not wait.
void wait_for_stream(void* stream);

/// For results that outlive a call. What is let go, on any thread, serves a later one.
std::shared_ptr<void> allocate_result(std::size_t bytes);
/// And not only on the default one, or on that of the plans. The host then has to wait for the
/// whole GPU before one serves again.
void expect_results_on_any_stream();
/// Before Kokkos ends.
void free_spare_results();

}  // namespace shiftless::host
