// OpenBLAS maps its buffers when it is loaded, so under `ulimit -v` main might never be reached.
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "support/blas_guards.hpp"
#include "support/processor.hpp"

#if defined(__GLIBC__) && !defined(__HIP_DEVICE_COMPILE__)
namespace {

void require_room_for_openblas(int /*count*/, char** /*arguments*/, char** environment) {
  using namespace shiftless::detail;
  if (!has_openblas_under_a_limit()) return;
  cpu_set_t usable;
  long threads = sched_getaffinity(0, sizeof usable, &usable) == 0 ? CPU_COUNT(&usable) : 1;
  constexpr std::string_view setting = "OMP_NUM_THREADS=";
  for (; *environment != nullptr; ++environment) {
    if (std::string_view(*environment).substr(0, setting.size()) == setting)
      threads = std::clamp(std::strtol(*environment + setting.size(), nullptr, 10), 1L, threads);
  }
  if (can_map(threads * openblas_buffer_bytes)) return;
  constexpr std::string_view complaint =
      "shiftless: there is no memory for OpenBLAS's buffers; raise ulimit -v, or lower "
      "OMP_NUM_THREADS\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, complaint.data(), complaint.size());
  _exit(2);
}

struct Checks {
  void (*of_processor)();
  void (*of_memory)(int, char**, char**);
};

// The second may itself use instructions that the processor lacks.
[[gnu::used, gnu::aligned(sizeof(void*)),
  gnu::section(".preinit_array")]] const Checks first_of_all{&shiftless::detail::require_processor,
                                                             &require_room_for_openblas};

}  // namespace
#endif
