#pragma once

#include <algorithm>

#include "shiftless/options.hpp"

namespace shiftless::detail {

/// However far a result cancels, its error is relative to at least this part of what the result
/// would be if each source had a random sign.
inline constexpr double deepest_cancellation = 1e-3;

/// The same where round-off is what limits the far field.
inline double cancellation_floor(double tolerance) {
  return std::max(deepest_cancellation, tightest_tolerance / tolerance);
}

}  // namespace shiftless::detail
