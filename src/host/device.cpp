#include "host/device.hpp"

#include <algorithm>
#include <mutex>

#include "host/erase_choice.hpp"
#include "support/buffer.hpp"

// The two runtimes have the same calls.
#if defined(KOKKOS_ENABLE_CUDA)
#define SHIFTLESS_GPU(name) cuda##name
#elif defined(KOKKOS_ENABLE_HIP)
#define SHIFTLESS_GPU(name) hip##name
#endif

namespace shiftless::host {
namespace {

using Block = detail::Allocation<Exec::memory_space>;

struct SpareResults {
  static constexpr std::size_t most = 8;

  std::mutex mutex;
  std::vector<Block> blocks;
  /// Their last owner may still have work on them under way.
  bool may_be_in_use = false, are_on_any_stream = false;
};

/// Never destroyed, since a result may be let go after everything else.
SpareResults& spare_results() {
  static auto* const spare = new SpareResults;
  return *spare;
}

Block take_block(std::size_t bytes) {
  SpareResults& spare = spare_results();
  const std::lock_guard lock(spare.mutex);
  if (std::exchange(spare.may_be_in_use, false) && own_device().kind != Device::Kind::none)
    spare.are_on_any_stream ? Kokkos::fence() : wait_for_stream(nullptr);
  auto& blocks = spare.blocks;
  const auto fit = std::find_if(blocks.begin(), blocks.end(), [&](const Block& block) {
    return block.size() >= bytes && block.size() <= 2 * bytes;
  });
  Block block;
  if (fit != blocks.end()) {
    block = std::move(*fit);
    blocks.erase(fit);
  }
  if (blocks.size() > SpareResults::most)
    blocks.erase(blocks.begin(), blocks.end() - SpareResults::most);
  return block.size() > 0 ? std::move(block) : Block("shiftless::result", bytes + bytes / 16);
}

}  // namespace

std::shared_ptr<void> allocate_result(std::size_t bytes) {
  auto block = std::make_shared<Block>(take_block(std::max<std::size_t>(bytes, 64)));
  return {block->data(), [block](void* /*data*/) {
            SpareResults& spare = spare_results();
            const std::lock_guard lock(spare.mutex);
            spare.blocks.push_back(std::move(*block));
            spare.may_be_in_use = true;
          }};
}

void expect_results_on_any_stream() {
  const std::lock_guard lock(spare_results().mutex);
  spare_results().are_on_any_stream = true;
}

void free_spare_results() {
  const std::lock_guard lock(spare_results().mutex);
  spare_results().blocks.clear();
}

#ifdef SHIFTLESS_GPU

Device own_device() {
  const auto stream = reinterpret_cast<std::uintptr_t>(Exec().SHIFTLESS_GPU(_stream)());
#ifdef KOKKOS_ENABLE_CUDA
  return {Device::Kind::cuda, Exec().cuda_device(), stream};
#else
  return {Device::Kind::hip, Exec().hip_device(), stream};
#endif
}

bool is_on_device(const char* name, const void* address) {
#ifdef KOKKOS_ENABLE_CUDA
  cudaPointerAttributes of{};
#else
  hipPointerAttribute_t of{};
#endif
  if (SHIFTLESS_GPU(PointerGetAttributes)(&of, address) != SHIFTLESS_GPU(Success)) {
    // Some runtimes take plain memory for an error, which they would report again later.
    static_cast<void>(SHIFTLESS_GPU(GetLastError)());
    return false;
  }
#ifdef KOKKOS_ENABLE_CUDA
  const bool is_managed = of.type == cudaMemoryTypeManaged;
#else
  const bool is_managed = of.isManaged != 0;
#endif
#if defined(KOKKOS_ENABLE_HIP) && HIP_VERSION_MAJOR < 6
  const auto type = of.memoryType;
#else
  const auto type = of.type;
#endif
  if (is_managed || type != SHIFTLESS_GPU(MemoryTypeDevice)) return is_managed;
  if (of.device != own_device().number)
    detail::refuse(name, " is on GPU ", of.device, ", but the plan runs on GPU ",
                   own_device().number);
  return true;
}

void wait_for_stream(void* stream) {
  const auto check = [](SHIFTLESS_GPU(Error_t) status) {
    if (status == SHIFTLESS_GPU(Success)) return;
    static_cast<void>(SHIFTLESS_GPU(GetLastError)());
    detail::refuse("stream cannot be waited for: ", SHIFTLESS_GPU(GetErrorString)(status));
  };
  SHIFTLESS_GPU(Event_t) event{};
  check(SHIFTLESS_GPU(EventCreateWithFlags)(&event, SHIFTLESS_GPU(EventDisableTiming)));
  auto status = SHIFTLESS_GPU(EventRecord)(event, static_cast<SHIFTLESS_GPU(Stream_t)>(stream));
  if (status == SHIFTLESS_GPU(Success))
    status = SHIFTLESS_GPU(StreamWaitEvent)(Exec().SHIFTLESS_GPU(_stream)(), event, 0);
  static_cast<void>(SHIFTLESS_GPU(EventDestroy)(event));
  check(status);
}

#else

Device own_device() { return {}; }

bool is_on_device(const char* /*name*/, const void* /*address*/) { return false; }

void wait_for_stream(void* /*stream*/) {
  detail::refuse("stream is set, but this build is for a CPU");
}

#endif

}  // namespace shiftless::host
