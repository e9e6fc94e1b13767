#pragma once

#include "shiftless/detail/support/array.hpp"

namespace shiftless::detail {

/// What one vector of sources and its results are. All of them are kept as columns of real
/// strengths, and as columns of potential and gradient.
enum class Quantity {
  plain,
  /// Two more columns have it in place of a gradient: xx, yy, zz and then yz, zx, xy.
  hessian,
  /// The real parts, and then the imaginary ones.
  complex,
  /// A charge for each axis of the force, and dipoles for the stresslet. The pressure takes the
  /// place of the potential, and the velocity that of the gradient.
  flow
};

SHIFTLESS_ANYWHERE constexpr int strengths_in(Quantity quantity) {
  return quantity == Quantity::flow ? 3 : quantity == Quantity::complex ? 2 : 1;
}

SHIFTLESS_ANYWHERE constexpr int fields_in(Quantity quantity) {
  return quantity == Quantity::hessian ? 3 : quantity == Quantity::complex ? 2 : 1;
}

}  // namespace shiftless::detail
