// Says so if the processor lacks instructions that this build uses, before any of them runs.
#include "support/processor.hpp"

#include <unistd.h>

#include <cstdio>

namespace shiftless::detail {

#if defined(__x86_64__) && defined(__SSE4_2__) && defined(__ELF__) && \
    !defined(__HIP_DEVICE_COMPILE__)

[[gnu::target("arch=x86-64")]] void require_processor() {
  const char* missing = nullptr;
  __builtin_cpu_init();
#define SHIFTLESS_REQUIRE(name) \
  missing = missing != nullptr || __builtin_cpu_supports(name) ? missing : (name)
  SHIFTLESS_REQUIRE("sse4.2");
#ifdef __AVX__
  SHIFTLESS_REQUIRE("avx");
#endif
#ifdef __AVX2__
  SHIFTLESS_REQUIRE("avx2");
#endif
#ifdef __FMA__
  SHIFTLESS_REQUIRE("fma");
#endif
#ifdef __BMI2__
  SHIFTLESS_REQUIRE("bmi2");
#endif
#ifdef __AVX512F__
  SHIFTLESS_REQUIRE("avx512f");
#endif
#ifdef __AVX512VL__
  SHIFTLESS_REQUIRE("avx512vl");
#endif
#ifdef __AVX512VBMI__
  SHIFTLESS_REQUIRE("avx512vbmi");
#endif
#undef SHIFTLESS_REQUIRE
  if (missing == nullptr) return;
  std::fputs("shiftless: this build uses ", stderr);
  std::fputs(missing, stderr);
  std::fputs(", which this processor lacks; build it here, or with -DSHIFTLESS_DISPATCH=ON\n",
             stderr);
  _exit(2);
}

// Before the constructors of other files. GCC drops the priority of a function that a header
// declares.
[[gnu::constructor(101), gnu::target("arch=x86-64")]] static void check_first() {
  require_processor();
}

#else

void require_processor() {}

#endif

}  // namespace shiftless::detail
