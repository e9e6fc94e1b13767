// M2L.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Each box's own form, from the moments of its far partners.
template <class Exec>
void interact(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
              const Moments& moments, Forms& forms);

}  // namespace shiftless::detail
