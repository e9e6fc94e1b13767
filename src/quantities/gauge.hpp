// The columns of one vector's results that are held to the tolerance together.
#pragma once

#include <vector>

#include "shiftless/detail/kernels/pair_field.hpp"
#include "shiftless/detail/quantities/quantity.hpp"
#include "shiftless/detail/support/norm.hpp"

namespace shiftless::detail {

struct FieldNorms {
  Norm potential, gradient;

  KOKKOS_INLINE_FUNCTION void join(const FieldNorms& other) {
    potential.join(other.potential);
    gradient.join(other.gradient);
  }
};

struct Gauge {
  /// A Hessian has its own gauge, in which it counts as the gradient.
  Quantity quantity = Quantity::plain;
  int first = 0, last = 1;
  int dimension = 3;

  /// Of a gradient's component. Frobenius's norm has the mixed derivatives twice.
  KOKKOS_FORCEINLINE_FUNCTION double weight(int column, int axis) const {
    if (quantity != Quantity::hessian) return 1;
    return column > first ? M_SQRT2 : axis < dimension ? 1 : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(const Field& field, int column, double factor,
                                       FieldNorms& norms) const {
    norms.potential.add(factor * field.potential);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      norms.gradient.add(factor * weight(column, axis) * field.gradient[axis]);
  }
};

inline std::vector<Gauge> gauges_of(Quantity quantity, int dimension) {
  if (quantity == Quantity::hessian) return {{}, {quantity, 1, 3, dimension}};
  return {{quantity, 0, fields_in(quantity)}};
}

}  // namespace shiftless::detail
