#pragma once

#include <vector>

#include "quantities/per_output.hpp"

namespace shiftless::detail {

/// What excluded pairs change in one charge vector's sum.
struct Correction {
  /// To be added, in the order in which the targets were given.
  Fields fields;
  // These are there once the sum has finished, and then of all ranks.
  const Symmetric* virial;
  /// For each output.
  const Norm* rounding;
  /// At one target, the least that the other pairs would give if their signs were random.
  PerOutput uncancelled;
};

/// One for each vector, or none at all.
using Corrections = std::vector<Correction>;

}  // namespace shiftless::detail
