// On a CPU, spreading waits for its stores. A few charges that lie together can share them.
#pragma once

#include "mesh/patch.hpp"

namespace shiftless::detail {

/// The brick of nodes that a full batch of points touches.
template <class Weights, class P>
class SpreadBatch {
  using Real = typename P::value_type;
  static constexpr int count = Weights::batch;
  /// Along any axis.
  static constexpr int most_nodes = 32;

 public:
  KOKKOS_FORCEINLINE_FUNCTION SpreadBatch(const Patch<Real>& patch, const Weights& weights)
      : patch_(patch), weights_(weights) {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      int low = weights[0].first[axis];
      int high = low;
      SHIFTLESS_UNROLL
      for (int i = 1; i < count; ++i)
        low = lesser(low, weights[i].first[axis]), high = greater(high, weights[i].first[axis]);
      first_[axis] = low;
      size_[axis] = high - low + patch.widths[axis];
    }
    size_[0] = round_up(size_[0], int{P::width});
  }

  /// Of the nodes that it writes along x.
  KOKKOS_FORCEINLINE_FUNCTION Range along_x() const { return {first_[0], first_[0] + size_[0]}; }

  /// A shared store with all its products takes about half as long again as a single one.
  KOKKOS_FORCEINLINE_FUNCTION bool pays() const {
    const int alone =
        round_up(patch_.widths[0], int{P::width}) * patch_.widths[1] * patch_.widths[2];
    return greater(size_[0], greater(size_[1], size_[2])) <= most_nodes &&
           size_[0] * (size_[1] + 2) * (size_[2] + 2) < count * alone * 2 / 3;
  }

  template <class ChargeOf>
  KOKKOS_FORCEINLINE_FUNCTION void add(const ChargeOf& charge_of) const {
    // With zeros where a point has no weight. A row is written in whole packs.
    alignas(64) Real table[count][3][most_nodes + Window::most_nodes];
    for (int i = 0; i < count; ++i) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        Real* const row = table[i][axis];
        const P factor = axis == 2 ? P::splat(charge_of(i)) : P(1);
        for (int node = 0; node < most_nodes; node += P::width) P(0).store(row + node);
        for (int node = 0; node < patch_.widths[axis]; node += P::width)
          (P::load(weights_[i].weights(axis) + node) * factor)
              .store(row + weights_[i].first[axis] - first_[axis] + node);
      }
    }
    const Index row = patch_.row;
    const int rows = size_[1];
    for (int x = 0; x < size_[0]; x += P::width) {
      for (int z = 0; z < size_[2]; ++z) {
        P of_line[count];
        SHIFTLESS_UNROLL
        for (int i = 0; i < count; ++i)
          of_line[i] = P::load(table[i][0] + x) * P::splat(table[i][2][z]);
        Real* nodes = patch_.at(first_[0] + x, first_[1], first_[2] + z);
        for (int y = 0; y < rows; ++y, nodes += row) {
          P sum = of_line[0] * P::splat(table[0][1][y]);
          SHIFTLESS_UNROLL
          for (int i = 1; i < count; ++i) sum += of_line[i] * P::splat(table[i][1][y]);
          (P::load(nodes) + sum).store(nodes);
        }
      }
    }
  }

 private:
  const Patch<Real>& patch_;
  const Weights& weights_;
  int first_[3], size_[3];
};

}  // namespace shiftless::detail
