// A batch sums into arrays of its own, so that a refusal leaves the caller's as they were.
#pragma once

#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// Doubles by columns. There is always a gradient, and a Hessian wherever the virial needs one.
struct OwnOutputs {
  ArrayRef potential, gradient, hessian;
  /// Twice each point's share of the virial of its pairs, as the six parts of a `Symmetric`.
  ArrayRef pair_virials;

  /// `allocate` takes a number of doubles.
  template <class Allocate>
  static OwnOutputs of(const Arguments& given, Index rows, const Allocate& allocate) {
    const bool has_hessian = given.hessian.present || (given.with_virial && given.has_dipoles());
    const Index column = rows * given.vectors();
    double* next = allocate(column * (4 + (has_hessian ? 9 : 0) + (given.with_virial ? 6 : 0)));
    const auto take = [&](int axes, int parts) {
      ArrayRef array = ArrayRef::by_columns(next, rows, axes, given.vectors());
      array.parts = parts, array.part_stride = column * axes;
      next += column * axes * parts;
      return array;
    };
    return {take(1, 1), take(3, 1), has_hessian ? take(3, 3) : ArrayRef{},
            given.with_virial ? take(6, 1) : ArrayRef{}};
  }
};

inline ArrayRef some_rows(ArrayRef array, Range rows) {
  if (!array.present) return array;
  const Index item = array.is_float ? sizeof(float) : sizeof(double);
  array.data = static_cast<char*>(array.data) + rows.begin * array.row_stride * item;
  array.rows = rows.size();
  return array;
}

}  // namespace shiftless::detail
