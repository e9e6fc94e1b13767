#pragma once

#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// One of the packs that cover `part`. Lanes past its end repeat the last value, times `padding`.
template <class P>
KOKKOS_FORCEINLINE_FUNCTION P read_pack(Span<const double> values, Range part, int pack,
                                        double padding) {
  const Index first = Index{part.begin} + pack * P::width;
  if (__builtin_expect(first + P::width <= part.end, 1))
    return P::load(values.part(first, P::width).data());
  return P::generate([&](int lane) {
    return first + lane < part.end ? values[first + lane] : values[part.end - 1] * padding;
  });
}

}  // namespace shiftless::detail
