#define CATCH_CONFIG_RUNNER
#include "host/host_plan.hpp"
#include "support/catch.hpp"

int main(int argc, char** argv) {
  const shiftless::bindings::Runtime runtime;
  return Catch::Session().run(argc, argv);
}
