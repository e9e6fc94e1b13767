#pragma once

#include "quantities/results.hpp"
#include "support/tensor.hpp"

namespace shiftless::detail {

/// What excluded pairs change in one charge vector's sum.
struct Correction {
  /// To be added, in the order in which the targets were given.
  Span<const Field> fields;
  /// This and the sizes are of all ranks.
  Tensor virial;

  struct Sizes {
    /// A norm over the targets.
    PerOutput rounding;
    /// At one target, the least that the other pairs would give if their signs were random.
    PerOutput uncancelled;
  };
  Sizes of_fields, of_hessian;

  [[nodiscard]] const Sizes& of(const Gauge& gauge) const {
    return gauge.quantity == Quantity::hessian ? of_hessian : of_fields;
  }
};

/// One for each vector, or none at all.
using Corrections = std::vector<Correction>;

}  // namespace shiftless::detail
