// What the two kernels between points and leaves share.
#pragma once

#include "far/frames.hpp"
#include "shiftless/detail/near/pair_job.hpp"

// For a lambda whose argument must stay a constant within it.
#ifdef __CUDACC__
#define SHIFTLESS_INLINED
#else
#define SHIFTLESS_INLINED __attribute__((always_inline))
#endif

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

/// Calls use(order) with the order as a type if it is low, else with zero. On a CPU the loops of a
/// low order are too short to predict, and faster when unrolled.
template <class Exec, class Use>
void with_fixed_order(const ModeTables& modes, const Use& use) {
  if constexpr (!Shape<Exec>::gpu) {
    if (modes.dimension == 3 && modes.order == 5) return use(std::integral_constant<int, 5>{});
    if (modes.dimension == 3 && modes.order == 6) return use(std::integral_constant<int, 6>{});
    if (modes.dimension == 3 && modes.order == 7) return use(std::integral_constant<int, 7>{});
  }
  use(std::integral_constant<int, 0>{});
}

/// Calls body(i) for 0 <= i < count; unrolled if the count is known once this is inlined.
template <bool unrolled, class Body>
KOKKOS_FORCEINLINE_FUNCTION void repeat(int count, const Body& body) {
  if constexpr (unrolled) {
    SHIFTLESS_UNROLL
    for (int i = 0; i < 8; ++i) {
      if (i < count) body(i);
    }
  } else {
    for (int i = 0; i < count; ++i) body(i);
  }
}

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
