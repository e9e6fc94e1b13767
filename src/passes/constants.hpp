// The part of a kernel that does not depend on the distance. It acts on total charges alone, which
// are mode 0 in any frame, and stays out of the compressed operators, whose rounding would leak it
// into the gradient.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// The potential that a unit charge causes in a box, by where it is.
struct Constants {
  double in_far_partner = 0, in_neighbour = 0, anywhere = 0;

  [[nodiscard]] bool any() const {
    return in_far_partner != 0 || in_neighbour != 0 || anywhere != 0;
  }
};

/// Adds to `expansions.constants` on one level.
template <class Exec>
void add_constants(const Exec& exec, const Tree<Exec>& tree, int level, Constants constants,
                   Expansions& expansions);

}  // namespace shiftless::detail
