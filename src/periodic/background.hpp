// A net charge and its uniform background each cause a field far greater than the two together.
// The round-off of that difference is the same at any accuracy, so no second sum can show it.
#pragma once

#include "passes/results.hpp"
#include "shiftless/cell.hpp"
#include "shiftless/detail/operators/kernel_shape.hpp"

namespace shiftless::detail {

inline bool has_background(const KernelTraits& kernel, const Cell& cell) {
  return cell.periodic_axes() == kernel.dimension && kernel.screening == 0;
}

/// Of the sources whose index in `order` is below `own`.
template <class Exec>
double net_charge(const Exec& exec, Span<const double> charges, Span<const int> order, Index own);

/// At each target, in a cell that has a background.
PerOutput round_off_of_background(const KernelShape& kernel, const Cell& cell, double net_charge);

}  // namespace shiftless::detail
