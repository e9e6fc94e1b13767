#include "harness/catch.hpp"
#include "host/kernel_choice.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Each built-in kernel has a name and a number of its own", "[components][small]") {
  for (const host::ListedKernel& kernel : host::built_in_kernels()) {
    CAPTURE(kernel.name, kernel.dimension);
    CHECK(host::find_kernel(kernel.name, kernel.dimension) == &kernel);
    CHECK(&host::KernelChoice{kernel.number, 1, kernel.dimension}.listed() == &kernel);
    CHECK(host::find_kernel(kernel.name)->number == kernel.number);
  }
  CHECK(host::find_kernel("gravity") == nullptr);
}

}  // namespace
}  // namespace shiftless::tests
