// What a BLAS would answer with a crash or an endless loop.
#pragma once

#include <sys/mman.h>
#include <sys/resource.h>

#include <cstddef>
#include <initializer_list>

// OpenBLAS's own pool of buffers; null with any other BLAS.
#ifdef __ELF__
extern "C" {
[[gnu::weak]] void* blas_memory_alloc(int);
[[gnu::weak]] void blas_memory_free(void*);
}
#endif

namespace shiftless::detail {

/// OpenBLAS maps this much for each thread, and tries for ever if it cannot.
inline constexpr std::size_t openblas_buffer_bytes = std::size_t{129} << 20U;

inline bool has_openblas_under_a_limit() {
#ifdef __ELF__
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      return blas_memory_alloc != nullptr;
  }
#endif
  return false;
}

inline bool can_map(std::size_t bytes) {
  void* trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

/// Throws unless this many threads can call the BLAS.
void require_usable_blas(int threads);

/// While it lives, an OpenBLAS that has threads of its own leaves them idle. Called from several of
/// ours, it would else crowd the cores, and print a warning each time.
class BlasOnCallingThread {
 public:
  BlasOnCallingThread();
  ~BlasOnCallingThread();
  BlasOnCallingThread(const BlasOnCallingThread&) = delete;
  BlasOnCallingThread& operator=(const BlasOnCallingThread&) = delete;
};

}  // namespace shiftless::detail
