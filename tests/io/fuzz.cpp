// libFuzzer's way into the readers; docs/files.md says how to run it.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "io/particles.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace shiftless::io;
  for (const char* name : {"file", "file.pqr", "file.xyz"}) {
    const Request request{size % 5 == 0 ? 2 : 3, size % 7 != 0, {}};
    try {
      const Particles particles =
          parse_particles({reinterpret_cast<const char*>(data), size}, name, request);
      if (request.charges &&
          particles.coordinates.size() != request.dimension * particles.charges.size())
        std::abort();
      for (const double x : particles.coordinates) {
        if (!std::isfinite(x)) std::abort();
      }
    } catch (const FileError&) {
      continue;
    }
  }
  return 0;
}
