// All points of a layer pass a node of the mesh at once, or out of each other's range. Their error
// then jumps, by an amount that goes with the smooth part of the field.
#pragma once

#include "mesh/patch.hpp"
#include "mesh/split.hpp"
#include "quantities/per_output.hpp"

namespace shiftless::detail {

struct SquaredSlopes {
  double sum = 0, count = 0;

  KOKKOS_INLINE_FUNCTION void join(const SquaredSlopes& other) {
    *this = {sum + other.sum, count + other.count};
  }
  [[nodiscard]] double root_mean() const { return count == 0 ? 0 : std::sqrt(sum / count); }
};

/// From the differences to either side of a node, which do not cancel on a charged sheet.
template <class Real>
struct AddSquaredSlopes {
  Patch<Real> patch;
  Points targets;
  Index taken;

  KOKKOS_INLINE_FUNCTION void operator()(Index i, SquaredSlopes& squares) const {
    const auto at = patch.template footprints<Pack<double, 1>>(
        targets, [&](int /*lane*/) { return i * targets.size() / taken; });
    const auto middle = [&](int axis) { return at.first[axis][0] + patch.widths[axis] / 2; };
    const Real* const node = patch.at(middle(0), middle(1), middle(2));
    squares.count += 2;
    const Index strides[3]{1, patch.row, patch.plane};
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (patch.widths[axis] == 1) continue;
      const double* const slope = patch.slopes[axis];
      squares.sum += (square(slope[0]) + square(slope[1]) + square(slope[2])) *
                     (square(node[strides[axis]] - *node) + square(node[-strides[axis]] - *node));
    }
  }
};

template <class Exec, class Real>
void start_slopes_about(const Exec& exec, const Patch<Real>& patch, const Points& targets,
                        int ranks, SquaredSlopes& found) {
  // A choice: any layer that matters has some of these.
  const auto taken = lesser<Index>(targets.size(), greater(2048 / ranks, 256));
  start_reduce("shiftless::mesh::gradient", exec, 0, taken,
               AddSquaredSlopes<Real>{patch, targets, taken}, found);
}

/// The factor is the most that the whole error came to, on some hundred moving capacitors.
inline PerOutput greatest_jump(const Split& split, double smooth_gradient) {
  const double of_gradient = 40 * split.error() * smooth_gradient;
  const double wavenumber = split.band_limit() / split.range;
  return {{of_gradient / wavenumber, of_gradient, of_gradient * wavenumber}};
}

}  // namespace shiftless::detail
