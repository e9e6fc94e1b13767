// M2L, between families.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Turns the boxes' compressed moments into their own forms: what their far partners cause.
template <class Exec>
void interact(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
              const InteractionScratch& scratch, Expansions& expansions);

}  // namespace shiftless::detail
