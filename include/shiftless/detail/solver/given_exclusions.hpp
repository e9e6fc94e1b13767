// The caller's excluded pairs, with type and layout erased.
#pragma once

#include "shiftless/detail/support/array.hpp"

namespace shiftless::detail {

struct GivenExclusions {
  /// Signed integers of 32 or 64 bits, in rows.
  const void* pairs = nullptr;
  bool is_wide = true;
  Index rows = 0, columns = 2, row_stride = 2, column_stride = 1;
  /// If they are absent, `scale` is that of all pairs.
  ArrayRef scales{};
  double scale = 0;
  /// Else both arrays are in the memory of the plan's execution space.
  bool on_host = true;

  [[nodiscard]] SHIFTLESS_ANYWHERE Index index(Index row, int column) const {
    const Index at = row * row_stride + column * column_stride;
    return is_wide ? static_cast<const std::int64_t*>(pairs)[at]
                   : static_cast<const std::int32_t*>(pairs)[at];
  }
};

}  // namespace shiftless::detail
