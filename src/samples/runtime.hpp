#pragma once

#include <Kokkos_Core.hpp>

#include <array>
#include <string>

namespace shiftless::samples {

/// Runs Kokkos for one of the project's own programs, without its advice on thread binding.
class Runtime {
 public:
  Runtime() {
    std::string program = "shiftless";
    std::string quiet = "--kokkos-disable-warnings";
    std::array<char*, 3> arguments{program.data(), quiet.data(), nullptr};
    int count = 2;
    Kokkos::initialize(count, arguments.data());
  }
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime() { Kokkos::finalize(); }
};

}  // namespace shiftless::samples
