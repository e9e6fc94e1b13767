// L2L as a plain sum.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Each parent's whole form, in its frame.
template <class Exec>
void accumulate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Expansions& expansions);

}  // namespace shiftless::detail
