// The part of a kernel that does not depend on the distance. It acts on total charges alone, which
// are mode 0 in any frame, and stays out of the compressed operators, whose rounding would leak it
// into the gradient.
#pragma once

#include "shiftless/detail/launch.hpp"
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
                   Span<const double> vectors, int size, Span<double> potentials) {
  for_each(
      "shiftless::interact::constants", exec, level.begin, level.end, KOKKOS_LAMBDA(Index box) {
        double far = 0;
        double neighbours = 0;
        double all = 0;
        for (int slot = 0; slot < Slots::count; ++slot) {
          const Partner partner = partners[box * Slots::count + slot];
          if (partner.meeting() == Meeting::none) continue;
          const double charge = vectors[Index{partner.box()} * size];
          far += partner.meeting() == Meeting::far ? charge : 0;
          neighbours += charge;
        }
        for (Index other = level.begin; other < level.end && constants.anywhere != 0; ++other) {
          all += vectors[other * size];
        }
        potentials[box] = constants.in_far_partner * far + constants.in_neighbour * neighbours +
                          constants.anywhere * all;
      });
}

template <class Exec>
void add_constants(const Exec& exec, Range level, Span<const double> potentials, Span<double> forms,
                   int size) {
  for_each(
      "shiftless::accumulate::constants", exec, level.begin, level.end,
      KOKKOS_LAMBDA(Index box) { forms[box * size] += potentials[box]; });
}

}  // namespace shiftless::detail
