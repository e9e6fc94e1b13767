// The form b between two boxes, for each offset, as a product of two thin matrices.
#pragma once

#include "operators/error_budget.hpp"
#include "operators/shared_basis.hpp"

namespace shiftless::detail {

/// target += left * (right * source), where each box's coefficients are cut short at the last
/// function that matters for this offset.
struct Factors {
  Matrix left, right;
};

struct Interaction {
  /// The large singular values, which need double, and the small ones, which do not.
  Factors in_double, in_float;
};

/// Relative to the kernel's magnitude, by Offset::index. A mirror-symmetric kernel has only the
/// offsets without a negative part.
std::vector<Interaction> compress_interactions(const BoxKernel& kernel, const SharedBasis& basis,
                                               const Modes& modes, const ErrorBudget& budget,
                                               const ParallelLoop& parallel);

}  // namespace shiftless::detail
