// Catch2 brings `main`. Kokkos runs for as long as this listener lives.
#if __has_include(<catch2/reporters/catch_reporter_event_listener.hpp>)
#include <catch2/reporters/catch_reporter_event_listener.hpp>
#include <catch2/reporters/catch_reporter_registrars.hpp>
using Listener = Catch::EventListenerBase;
#else
#define CATCH_CONFIG_EXTERNAL_INTERFACES
#include <catch2/catch.hpp>
using Listener = Catch::TestEventListenerBase;
#endif

#include "host/host_plan.hpp"

class RunsKokkos : public Listener {
 public:
  using Listener::Listener;

 private:
  shiftless::host::Runtime runtime_;
};
CATCH_REGISTER_LISTENER(RunsKokkos)
