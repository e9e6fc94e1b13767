// libFuzzer's way into the readers; docs/files.md says how to run it.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "io/particles.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace shiftless::io;
  for (const char* name : {"file", "file.pqr", "file.xyz", "file.pdb"}) {
    Request request{size % 5 == 0 ? 2 : 3, size % 7 != 0};
    if (size % 11 == 0) request.positions = {3, 1, 2};
    if (size % 3 == 0) request.labels = {{"id", true}, {"1"}};
    try {
      const Particles particles =
          Frames({reinterpret_cast<const char*>(data), size}, name, request).read(-1);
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
