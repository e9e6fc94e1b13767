// From an array of any layout and type to one of doubles.
#pragma once

#include "support/runs.hpp"

namespace shiftless::detail {

struct CopyRows {
  ArrayRef from, to;
  Span<const int> order;

  KOKKOS_INLINE_FUNCTION void operator()(Range run) const {
    for (Index axis = 0; axis < from.axes; ++axis) {
      double* const out = static_cast<double*>(to.data) + axis * to.axis_stride;
      with_entries(from, 0, axis, 0, [&](const auto* in) SHIFTLESS_INLINED {
        for (int i = run.begin; i < run.end; ++i)
          out[i * to.row_stride] = in[(order.empty() ? i : order[i]) * from.row_stride];
      });
    }
  }
};

/// Row i of `to` becomes row order[i] of `from`, or row i if there is no order.
template <class Exec>
void copy_rows(const char* label, const Exec& exec, const ArrayRef& from, const ArrayRef& to,
               Span<const int> order = {}) {
  for_each_run_of(label, exec, order.empty() ? lesser(from.rows, to.rows) : order.size(),
                  CopyRows{from, to, order});
}

}  // namespace shiftless::detail
