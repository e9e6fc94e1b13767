#pragma once

#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// For loops that visit the caller's rows in the tree's order, which no processor can foresee:
/// at step i, asks for the row of a later step.
KOKKOS_FORCEINLINE_FUNCTION void look_ahead(const ArrayRef& array, Span<const int> order, Index i) {
  constexpr Index steps = 24;
  if (!array.present) return;
  const Index first = order[lesser(i + steps, order.size() - 1)] * array.row_stride;
  const Index last =
      first + (array.columns - 1) * array.column_stride + (array.axes - 1) * array.axis_stride;
  const Index bytes = array.is_float ? sizeof(float) : sizeof(double);
  prefetch(static_cast<const char*>(array.data) + first * bytes);
  prefetch(static_cast<const char*>(array.data) + last * bytes);
}

}  // namespace shiftless::detail
