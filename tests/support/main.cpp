#define CATCH_CONFIG_RUNNER
#include "support/catch.hpp"
#include "support/runtime.hpp"

int main(int argc, char** argv) {
  return shiftless::tests::with_runtime([&] { return Catch::Session().run(argc, argv); });
}
