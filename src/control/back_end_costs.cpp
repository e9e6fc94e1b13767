#include "control/back_end_costs.hpp"

#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

BackEndCosts costs_of(const KernelTraits& kernel) {
#ifdef SHIFTLESS_COST_OF_FAMILY
  if (kernel.on_gpu != runs_on_host<Kokkos::DefaultExecutionSpace>)
    return {SHIFTLESS_COST_OF_FAMILY, SHIFTLESS_COST_OF_DOUBLE};
#endif
  // A data centre's GPU has half as many lanes for double as for float.
  return kernel.on_gpu ? BackEndCosts{1, 2} : BackEndCosts{};
}

}  // namespace shiftless::detail
