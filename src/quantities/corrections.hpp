#pragma once

#include <vector>

#include "quantities/per_output.hpp"

namespace shiftless::detail {

/// What excluded pairs change in one charge vector's sum.
struct Correction {
  /// To be added, in the order in which the targets were given.
  Fields fields;
  // These are of all ranks, once those have settled.
  Symmetric virial;
  OutputNorms rounding;
  /// At one target, the least that the other pairs would give if their signs were random.
  PerOutput uncancelled;
};

/// One for each vector, or none at all.
using Corrections = std::vector<Correction>;

}  // namespace shiftless::detail
