#pragma once

#include <functional>

namespace shiftless::tests {

/// Keeps Kokkos out of the file that compiles Catch2's runner, which GPU compilers are slow at.
int with_runtime(const std::function<int()>& run);

}  // namespace shiftless::tests
