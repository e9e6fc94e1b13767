// The two passes of the shift-free method. Within a frame, both are plain sums.
#pragma once

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// Sets the moments of each box with children to the sum of theirs.
template <class Exec>
void sum_children(const Exec& exec, Span<const Box> boxes, Range level, Span<double> moments,
                  int size);

/// Starts the form of each box from its parent's, to which its own interactions are then added.
template <class Exec>
void inherit_forms(const Exec& exec, Span<const Box> boxes, Range level, Span<double> forms,
                   int size);

}  // namespace shiftless::detail
