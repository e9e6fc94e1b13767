// The caller's list of particles, with type and layout erased.
#pragma once

#include "shiftless/detail/support/array.hpp"

namespace shiftless::detail {

struct GivenIndices {
  bool present = false;
  /// Signed integers of 32 or 64 bits.
  const void* data = nullptr;
  bool is_wide = true;
  Index count = 0, stride = 1;
  /// Else they are in the memory of the plan's execution space.
  bool on_host = true;

  SHIFTLESS_ANYWHERE Index operator[](Index i) const {
    return is_wide ? static_cast<const std::int64_t*>(data)[i * stride]
                   : static_cast<const std::int32_t*>(data)[i * stride];
  }
};

}  // namespace shiftless::detail
