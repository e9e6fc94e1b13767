// L2L as a plain sum.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Each box's whole form, in its frame: its parent's plus its own.
template <class Exec>
void accumulate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Forms& forms);

}  // namespace shiftless::detail
