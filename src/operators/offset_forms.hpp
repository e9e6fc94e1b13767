// The form b between two boxes, for each offset, as a product of two thin matrices.
#pragma once

#include <set>

#include "operators/axis_exchange.hpp"

namespace shiftless::detail {

/// By Offset::index, and relative to the kernel's magnitude. Only the `wanted` ones are made.
std::vector<Factors> offset_forms(const BoxKernel& kernel, const SharedBasis& basis, int order,
                                  const std::set<int>& wanted,
                                  const std::vector<AxisExchange>& exchanges, double error,
                                  const SharedLoop& parallel);

}  // namespace shiftless::detail
