// A strided array of double or float. This header needs no Kokkos, so that bindings can use it.
#pragma once

#include <array>
#include <cstdint>

#if defined(__CUDACC__) || defined(__HIPCC__)
#define SHIFTLESS_ANYWHERE __attribute__((host, device))
#else
#define SHIFTLESS_ANYWHERE
#endif

namespace shiftless::detail {

using Index = std::int64_t;

/// Indexed by point, charge vector and axis.
struct ArrayRef {
  bool present = false;
  bool is_float = false;
  void* data = nullptr;
  Index rows = 0, columns = 1, axes = 1;
  Index row_stride = 0, column_stride = 0, axis_stride = 0;
  /// Of one entry: a complex number's two, or a tensor's second axis.
  Index parts = 1, part_stride = 0;

  /// Contiguous doubles: vector by vector, then point by point.
  static ArrayRef by_rows(const double* data, Index rows, Index axes = 1, Index vectors = 1) {
    return {true, false, const_cast<double*>(data), rows, vectors, axes, axes, rows * axes, 1};
  }

  /// Contiguous doubles: vector by vector, then axis by axis.
  static ArrayRef by_columns(const double* data, Index rows, Index axes = 1, Index vectors = 1) {
    return {true, false, const_cast<double*>(data), rows, vectors, axes, 1, rows * axes, rows};
  }

  /// The same layout, in which each entry has contiguous parts.
  [[nodiscard]] ArrayRef with_parts(Index count) const {
    ArrayRef array = *this;
    for (Index* stride : {&array.row_stride, &array.column_stride, &array.axis_stride})
      *stride *= count;
    array.parts = count;
    array.part_stride = 1;
    return array;
  }

  [[nodiscard]] SHIFTLESS_ANYWHERE Index offset_of(Index row, Index column, Index axis,
                                                   Index part) const {
    return row * row_stride + column * column_stride + axis * axis_stride + part * part_stride;
  }

  SHIFTLESS_ANYWHERE double operator()(Index row, Index column, Index axis, Index part = 0) const {
    const Index at = offset_of(row, column, axis, part);
    return is_float ? static_cast<const float*>(data)[at] : static_cast<const double*>(data)[at];
  }

  SHIFTLESS_ANYWHERE void set(Index row, Index column, Index axis, double value,
                              Index part = 0) const {
    const Index at = offset_of(row, column, axis, part);
    if (is_float) {
      static_cast<float*>(data)[at] = static_cast<float>(value);
    } else {
      static_cast<double*>(data)[at] = value;
    }
  }
};

/// The arguments of one evaluation.
struct Arguments {
  ArrayRef charges{}, dipoles{}, potential{}, gradient{}, hessian{};
  bool with_virial = false;
  ArrayRef forces{}, stresslets{}, normals{}, pressure{}, velocity{};
  ArrayRef virial_shares{};

  [[nodiscard]] bool is_flow() const { return !charges.present && !dipoles.present; }
  [[nodiscard]] bool has_dipoles() const { return dipoles.present || stresslets.present; }
  [[nodiscard]] int vectors() const {
    return static_cast<int>((charges.present   ? charges
                             : dipoles.present ? dipoles
                             : forces.present  ? forces
                                               : stresslets)
                                .columns);
  }

  /// Calls visit(name, array, whether it is an output).
  template <class Visit>
  void for_each_array(const Visit& visit) {
    visit("charges", charges, false), visit("dipoles", dipoles, false);
    visit("forces", forces, false), visit("stresslets", stresslets, false);
    visit("normals", normals, false);
    visit("potential", potential, true), visit("gradient", gradient, true);
    visit("hessian", hessian, true), visit("virial_shares", virial_shares, true);
    visit("pressure", pressure, true), visit("velocity", velocity, true);
  }

  /// In the order of a result's `output_of`.
  [[nodiscard]] std::array<ArrayRef, 3> outputs() const {
    if (is_flow()) return {pressure, velocity, {}};
    return {potential, gradient, hessian};
  }
};

}  // namespace shiftless::detail
