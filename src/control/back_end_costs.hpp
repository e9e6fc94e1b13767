// What the cost model knows of the machine. `benchmark portability` measures both figures, and the
// CMake option SHIFTLESS_COSTS sets them for the default execution space.
#pragma once

#include "shiftless/detail/kernels/kernel_shape.hpp"

namespace shiftless::detail {

struct BackEndCosts {
  /// Of a family, counted in pairs, over what that is on the CPU that the model was fitted to.
  double family = 1;
  /// Of a pair in double, over one in float.
  double pair_in_double = 2.5;

  /// Else float would only cost digits.
  [[nodiscard]] bool float_pays() const { return pair_in_double > 1.2; }
};

BackEndCosts costs_of(const KernelTraits& kernel);

}  // namespace shiftless::detail
