// A net charge and its uniform background each cause a field far greater than the two together.
// The round-off of that difference is the same at any accuracy, so no second sum can show it.
#pragma once

#include "solver/local_sum.hpp"

namespace shiftless::detail {

struct NetCharge {
  double value = 0;

  KOKKOS_INLINE_FUNCTION void join(const NetCharge& other) { value += other.value; }
};

template <class Exec>
PerOutput round_off_of_background(const Phases<Exec>& phases, int vector);

}  // namespace shiftless::detail
