// L2P.
#pragma once

#include "passes/expansions.hpp"
#include "quantities/results.hpp"

namespace shiftless::detail {

/// Adds each leaf's form at its targets.
template <class Exec>
void evaluate_forms(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                    const Expansions& expansions, const Fields& fields);

}  // namespace shiftless::detail
