// The part of a kernel that does not depend on the distance. It acts on total charges alone, which
// are mode 0 in any frame, and stays out of the compressed operators, whose rounding would leak it
// into the gradient.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Adds to `expansions.constants` on one level: this much for each unit charge of a far partner.
template <class Exec>
void add_constants(const Exec& exec, const Tree<Exec>& tree, int level, double constant,
                   Expansions& expansions);

}  // namespace shiftless::detail
