// The part of a kernel that does not depend on the distance. It acts on total charges alone, which
// are mode 0 in any frame, and stays out of the compressed operators, whose rounding would leak it
// into the gradient.
#pragma once

#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/tree/box.hpp"

namespace shiftless::detail {

/// The potential that a unit charge causes in a box, by where it is.
struct Constants {
  double in_far_partner = 0, in_neighbour = 0, anywhere = 0;

  [[nodiscard]] bool any() const {
    return in_far_partner != 0 || in_neighbour != 0 || anywhere != 0;
  }
};

template <class Exec>
void sum_constants(const Exec& exec, Span<const Partner> partners, Range level, Constants constants,
                   Span<const double> moments, int size, Span<double> potentials);

template <class Exec>
void add_constants(const Exec& exec, Range level, Span<const double> potentials, Span<double> forms,
                   int size);

}  // namespace shiftless::detail
