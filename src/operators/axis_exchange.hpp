// A radial kernel in a cube stays the same when axes are exchanged, so most operators are images of
// a few.
#pragma once

#include "operators/shared_basis.hpp"
#include "shiftless/detail/geometry/offset.hpp"

namespace shiftless::detail {

/// The operator (receiving, transposed) * sending. Both have a row for each rank, and a column for
/// each function of the shared basis.
struct Factors {
  Matrix sending, receiving;
};

class AxisExchange {
 public:
  /// Axis a of an image is axis axes[a] of the original.
  AxisExchange(const SharedBasis& basis, const Modes& modes, const std::array<int, 3>& axes);

  /// Of a set of axes.
  [[nodiscard]] int of_bits(int bits) const {
    return (bits >> axes_[0]) % 2 + (bits >> axes_[1]) % 2 * 2 + (bits >> axes_[2]) % 2 * 4;
  }
  [[nodiscard]] Offset of_offset(Offset offset) const {
    const std::array<int, 3> steps{offset.x, offset.y, offset.z};
    return {steps[axes_[0]], steps[axes_[1]], steps[axes_[2]]};
  }
  [[nodiscard]] Factors of_factors(const Factors& factors) const {
    return {of_columns(factors.sending), of_columns(factors.receiving)};
  }

 private:
  [[nodiscard]] Matrix of_columns(const Matrix& matrix) const;

  std::array<int, 3> axes_;
  std::vector<ScatteredBlock> blocks_;
};

/// All that change neither the kernel nor the box, but the identity.
std::vector<AxisExchange> axis_exchanges(const BoxKernel& kernel, const SharedBasis& basis,
                                         const Modes& modes);

}  // namespace shiftless::detail
