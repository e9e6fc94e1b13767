#include "support/blas_guards.hpp"

#include <array>
#include <cstdint>
#include <mutex>
#include <vector>

#include "support/errors.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void ilaver_(std::int32_t* major, std::int32_t* minor, std::int32_t* patch);

namespace shiftless::detail {
namespace {

/// The library that is loaded need not be the one that CMake saw.
void require_narrow_integers() {
  std::array<std::int32_t, 6> version{-1, -1, -1, -1, -1, -1};
  ilaver_(version.data(), &version[2], &version[4]);
  if (version[1] != -1)
    refuse<std::runtime_error>("this LAPACK has 64-bit integers; use its 32-bit build (LP64)");
}

/// The pool keeps a buffer once it has been mapped.
void fill_pool_of_openblas([[maybe_unused]] int threads) {
#ifdef __ELF__
  static std::mutex turn;
  static int pooled = 0;
  const std::lock_guard lock(turn);
  if (threads <= pooled) return;
  if (!can_map((threads - pooled) * openblas_buffer_bytes)) {
    refuse<OutOfMemory>("there is no memory for OpenBLAS's buffers, of ",
                        openblas_buffer_bytes >> 20U,
                        " MB for each thread; raise ulimit -v, or use fewer threads");
  }
  std::vector<void*> buffers(threads);
  for (void*& buffer : buffers) buffer = blas_memory_alloc(0);
  for (void* buffer : buffers) blas_memory_free(buffer);
  pooled = threads;
#endif
}

}  // namespace

void require_usable_blas(int threads) {
  require_narrow_integers();
  if (has_openblas_under_a_limit()) fill_pool_of_openblas(threads);
}

}  // namespace shiftless::detail
