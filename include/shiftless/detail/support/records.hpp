// Records of four numbers, each of which is one lane of four packs. A processor moves a record in
// one step, where four scattered numbers would take four.
#pragma once

#include "shiftless/detail/support/pack.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// `address(lane)` is that of the lane's record.
template <class P, class Address>
KOKKOS_FORCEINLINE_FUNCTION void read_records(const Address& address, P (&four)[4]) {
  SHIFTLESS_UNROLL
  for (int i = 0; i < 4; ++i) {
    if constexpr (P::width < 4) {
      four[i] = P::generate([&](int lane) SHIFTLESS_INLINED { return address(lane)[i]; });
    } else {
      four[i] = P::load_fours([&](int lane) SHIFTLESS_INLINED { return address(lane + i); });
    }
  }
  if constexpr (P::width >= 4) P::transpose(four);
}

/// The packs are used up.
template <class P, class Address>
KOKKOS_FORCEINLINE_FUNCTION void write_records(const Address& address, P (&four)[4]) {
  typename P::value_type* records[P::width];
  SHIFTLESS_UNROLL
  for (int lane = 0; lane < P::width; ++lane) records[lane] = address(lane);
  if constexpr (P::width >= 4) P::transpose(four);
  SHIFTLESS_UNROLL
  for (int i = 0; i < 4; ++i) {
    if constexpr (P::width < 4) {
      SHIFTLESS_UNROLL
      for (int lane = 0; lane < P::width; ++lane) records[lane][i] = four[i][lane];
    } else {
      four[i].store_fours([&](int lane) SHIFTLESS_INLINED { return records[lane + i]; });
    }
  }
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
