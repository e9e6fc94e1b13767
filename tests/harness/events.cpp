#include "harness/events.hpp"

#include <Kokkos_Core.hpp>

#include <atomic>
#include <memory>
#include <mutex>

#include "harness/catch.hpp"
#include "harness/effort.hpp"

namespace shiftless::tests {
namespace {

namespace tools = Kokkos::Tools::Experimental;

Events* recording = nullptr;  // The hooks are plain functions.
std::atomic<int> waits{0};
std::mutex allocating;  // Kokkos 3.4 allocates each thread's scratch memory on that thread.

}  // namespace

#ifdef KOKKOS_ENABLE_CUDA
// The linker leads Kokkos's calls through these.
extern "C" {
cudaError_t __real_cudaStreamSynchronize(cudaStream_t stream);
cudaError_t __real_cudaDeviceSynchronize();

cudaError_t __wrap_cudaStreamSynchronize(cudaStream_t stream) {
  ++waits;
  return __real_cudaStreamSynchronize(stream);
}

cudaError_t __wrap_cudaDeviceSynchronize() {
  ++waits;
  return __real_cudaDeviceSynchronize();
}
}
#endif

int waits_in(const std::function<void()>& work) {
  const int before = waits;
  work();
  return waits - before;
}

Events events_of(const std::function<void()>& work) {
  Events events;
  recording = &events;
  const auto on_kernel = [](const char* label, std::uint32_t instance, std::uint64_t*) {
    recording->labels.insert(label);
    recording->instances.insert(instance);
    ++recording->kernels;
  };
  tools::set_begin_parallel_for_callback(on_kernel);
  tools::set_begin_parallel_reduce_callback(on_kernel);
  tools::set_begin_parallel_scan_callback(on_kernel);
  tools::set_push_region_callback([](const char* label) {
    recording->labels.insert(label);
    ++recording->open_regions;
  });
  tools::set_pop_region_callback([] { --recording->open_regions; });
  tools::set_allocate_data_callback(
      [](Kokkos_Profiling_SpaceHandle, const char* label, const void*, std::uint64_t bytes) {
        const std::lock_guard lock(allocating);
        recording->labels.insert(label);
        // Kokkos 5 asks for a scratch space of no bytes at each launch of teams.
        // Threads allocates its own scratch memory anew as reductions and teams alternate.
        const bool is_of_threads = std::string(label) == "Kokkos::thread_scratch";
        recording->allocations += int{bytes > 0 && !is_of_threads};
        if (std::string(label) == Mention{"shiftless::"})
          recording->live_bytes += static_cast<std::int64_t>(bytes);
      });
  tools::set_deallocate_data_callback(
      [](Kokkos_Profiling_SpaceHandle, const char* label, const void*, std::uint64_t bytes) {
        if (std::string(label) == Mention{"shiftless::"})
          recording->live_bytes -= static_cast<std::int64_t>(bytes);
      });
  tools::set_begin_deep_copy_callback(
      [](Kokkos_Profiling_SpaceHandle, const char*, const void*, Kokkos_Profiling_SpaceHandle,
         const char*, const void*, std::uint64_t bytes) { recording->bytes_copied += bytes; });
  // Kokkos 3.4 has the hook, but never calls it.
  tools::set_begin_fence_callback([](const char* name, std::uint32_t instance, std::uint64_t*) {
    // Kokkos itself fences around these hooks.
    if (std::string(name) == Mention{"Tool Fence"}) return;
    // The low bits of a global fence's identifier are zero; those of an instance's are not.
    recording->global_fences += int{instance % (1U << 17U) == 0};
  });
  // The work may throw.
  const std::unique_ptr<Events, void (*)(Events*)> until_the_end(&events, [](Events*) {
    tools::set_callbacks({});
    recording = nullptr;
  });
  work();
  return events;
}

void check_mutual(const std::function<void()>& work) {
  const Events events = events_of(work);
  if (is_light() || Kokkos::DefaultExecutionSpace().concurrency() > 1) return;
  CHECK(events.labels.count("shiftless::near_field::mutual") == 1);
}

}  // namespace shiftless::tests
