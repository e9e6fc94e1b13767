#define CATCH_CONFIG_RUNNER
#include "harness/catch.hpp"
#include "host/host_plan.hpp"

int main(int argc, char** argv) {
  const shiftless::host::Runtime runtime;
  return Catch::Session().run(argc, argv);
}
