#include "support/blas_guards.hpp"

#include <array>
#include <cstdint>
#include <mutex>
#include <vector>

#include "support/errors.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void ilaver_(std::int32_t* major, std::int32_t* minor, std::int32_t* patch);

#ifdef __ELF__
extern "C" {
[[gnu::weak]] int openblas_get_parallel();
[[gnu::weak]] int openblas_get_num_threads();
[[gnu::weak]] void openblas_set_num_threads(int);
}
#endif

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

/// The setting is the whole process's, so the first user changes it and the last one puts it back.
void count_users_of_openblas([[maybe_unused]] int change) {
#ifdef __ELF__
  constexpr int with_own_threads = 1;
  if (openblas_get_parallel == nullptr || openblas_get_parallel() != with_own_threads) return;
  static std::mutex turn;
  static int users = 0;
  static int threads = 1;
  const std::lock_guard lock(turn);
  if (users == 0) threads = openblas_get_num_threads();
  users += change;
  if (threads > 1) openblas_set_num_threads(users > 0 ? 1 : threads);
#endif
}

}  // namespace

BlasOnCallingThread::BlasOnCallingThread() { count_users_of_openblas(1); }
BlasOnCallingThread::~BlasOnCallingThread() { count_users_of_openblas(-1); }

void require_usable_blas(int threads) {
  require_narrow_integers();
  if (has_openblas_under_a_limit()) fill_pool_of_openblas(threads);
}

}  // namespace shiftless::detail
