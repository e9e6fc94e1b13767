// What one source has, and what one target gets. `T` is a number, or a pack of them.
//
// Formulas use the parts by name. The code that only moves them sees `size` numbers.
#pragma once

#include "shiftless/detail/support/symmetric.hpp"

namespace shiftless::detail {

// A source's first numbers are its `monopoles`; the others are a monopole times a length.

template <class T, bool with_dipole>
struct PointCharge {
  static constexpr int monopoles = 1, size = with_dipole ? 4 : 1;
  T charge, dipole[3];

  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION static PointCharge read(const Number& number) {
    if constexpr (with_dipole) return {number(0), {number(1), number(2), number(3)}};
    return {number(0), {0.0, 0.0, 0.0}};
  }
};

template <class T, bool with_dipole>
struct ComplexCharge {
  using Part = PointCharge<T, with_dipole>;
  static constexpr int monopoles = 2, size = 2 * Part::size;
  Part real, imaginary;

  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION static ComplexCharge read(const Number& number) {
    return {Part::read([&](int i) SHIFTLESS_INLINED { return number(i == 0 ? 0 : 1 + i); }),
            Part::read([&](int i) SHIFTLESS_INLINED { return number(i == 0 ? 1 : 4 + i); })};
  }
};

template <class T, bool with_stresslet>
struct PointForce {
  static constexpr int monopoles = 3, size = with_stresslet ? 9 : 3;
  T force[3];
  /// With g for its strength and n for its normal: -(g n + n g).
  SymmetricOf<T> stresslet;

  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION static PointForce read(const Number& number) {
    PointForce source{{number(0), number(1), number(2)}, {}};
    SHIFTLESS_UNROLL
    for (int i = monopoles; i < size; ++i) source.stresslet.parts[i - monopoles] = number(i);
    return source;
  }
};

// Number i of a result belongs to the output `output_of(i)`, which is held to the tolerance by
// itself. It is the kernel's value divided `power_of(i)` times by a length.

template <class T>
struct FieldOf {
  static constexpr int size = 4;
  T potential{0.0};
  T gradient[3]{0.0, 0.0, 0.0};

  KOKKOS_FORCEINLINE_FUNCTION T& operator[](int i) { return i == 0 ? potential : gradient[i - 1]; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int output_of(int i) { return i > 0 ? 1 : 0; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int power_of(int i) { return output_of(i); }

  KOKKOS_FORCEINLINE_FUNCTION void add(const FieldOf& other, const T& factor = 1.0) {
    potential += factor * other.potential;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) gradient[axis] += factor * other.gradient[axis];
  }
};
using Field = FieldOf<double>;

template <class T>
struct FieldAndHessian : FieldOf<T> {
  static constexpr int size = 10;
  SymmetricOf<T> hessian;

  KOKKOS_FORCEINLINE_FUNCTION T& operator[](int i) {
    return i < 4 ? FieldOf<T>::operator[](i) : hessian.parts[i - 4];
  }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int output_of(int i) {
    return int{i > 0} + int{i > 3};
  }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int power_of(int i) { return output_of(i); }
};

template <class T>
struct ComplexField {
  static constexpr int size = 8;
  FieldOf<T> real, imaginary;

  KOKKOS_FORCEINLINE_FUNCTION T& operator[](int i) { return i < 4 ? real[i] : imaginary[i - 4]; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int output_of(int i) { return i % 4 > 0 ? 1 : 0; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int power_of(int i) { return output_of(i); }
};

template <class T>
struct FlowOf {
  static constexpr int size = 4;
  T pressure{0.0};
  T velocity[3]{0.0, 0.0, 0.0};

  KOKKOS_FORCEINLINE_FUNCTION T& operator[](int i) { return i == 0 ? pressure : velocity[i - 1]; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int output_of(int i) { return i > 0 ? 1 : 0; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int power_of(int i) { return 1 - output_of(i); }
};

inline constexpr int max_outputs = 3;

/// Minus the force that a field exerts on a particle.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T energy_slope(const FieldOf<T>& field, const PointCharge<T, false>& on,
                                           int axis) {
  return on.charge * field.gradient[axis];
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION T energy_slope(const FieldAndHessian<T>& field,
                                           const PointCharge<T, true>& on, int axis) {
  return on.charge * field.gradient[axis] + field.hessian(axis, 0) * on.dipole[0] +
         field.hessian(axis, 1) * on.dipole[1] + field.hessian(axis, 2) * on.dipole[2];
}

/// Adds twice a target's share of the virial of a radial pair, whose source is `e` from it. The
/// strain acts on dipoles as on displacements, which keeps the sum of both shares symmetric.
template <class Result, class T, bool with_dipole>
KOKKOS_FORCEINLINE_FUNCTION void add_pair_virial(const Result& field, const T (&e)[3],
                                                 const PointCharge<T, with_dipole>& target,
                                                 SymmetricOf<T>& virial) {
  const T slope[3] = {energy_slope(field, target, 0), energy_slope(field, target, 1),
                      energy_slope(field, target, 2)};
  if constexpr (with_dipole) {
    // One share alone is not symmetric, and the other may be in the far field.
    const auto& [x, y, z] = target.dipole;
    const T half[3] = {0.5 * e[0], 0.5 * e[1], 0.5 * e[2]};
    virial.add_product(slope, half), virial.add_product(half, slope);
    virial.add_product(field.gradient, {-x, -y, -z}),
        virial.add_product({-x, -y, -z}, field.gradient);
  } else {
    virial.add_product(slope, e);
  }
}

}  // namespace shiftless::detail
