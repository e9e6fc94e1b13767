// What the two kernels between points and leaves share.
#pragma once

#include "far/frames.hpp"
#include "shiftless/detail/near/pair_job.hpp"

namespace shiftless::detail {

struct Leaves {
  ModeTables modes;
  Bands bands;
  Span<const Box> boxes;
  /// All boxes from the first frames on.
  Range range;
  Kokkos::Array<double, 3> root_side;
  Span<double> in_frames;
};

/// T_n(x) and its derivative, for one n after another.
template <class P>
struct Chebyshev {
  Chebyshev() = default;
  KOKKOS_FORCEINLINE_FUNCTION explicit Chebyshev(const P& x) : twice_x(x + x), before(x) {}

  KOKKOS_FORCEINLINE_FUNCTION void next() {
    const P next_slope = twice_x * slope + (value + value) - slope_before;
    const P next_value = twice_x * value - before;
    slope_before = slope;
    before = value;
    slope = next_slope;
    value = next_value;
  }

  P twice_x;
  // T_-1 = T_1 starts the recurrence.
  P before, slope_before = 1;
  P value = 1, slope = 0;
};

/// One of the packs that cover `part`. Lanes past its end repeat the last value, times `padding`.
template <class P>
KOKKOS_FORCEINLINE_FUNCTION P read_pack(Span<const double> values, Range part, int pack,
                                        double padding) {
  const Index first = Index{part.begin} + pack * P::width;
  if (first + P::width <= part.end) return P::load(values.part(first, P::width).data());
  return P::generate([&](int lane) {
    return first + lane < part.end ? values[first + lane] : values[part.end - 1] * padding;
  });
}

}  // namespace shiftless::detail
