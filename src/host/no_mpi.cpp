#include "host/plan_on_ranks.hpp"
#include "support/errors.hpp"

namespace shiftless::host {

HostPlan plan_on_ranks(int /*communicator*/, const std::function<KernelChoice()>& /*choose_kernel*/,
                       const Options& /*options*/) {
  detail::refuse("this build has no MPI: build it with SHIFTLESS_MPI=ON");
}

}  // namespace shiftless::host
