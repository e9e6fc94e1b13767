// The results at all targets, as a record for each: a result of `parts.hpp`, and perhaps a virial.
#pragma once

#include "shiftless/detail/quantities/parts.hpp"
#include "shiftless/detail/quantities/quantity.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// Which parts the records have.
struct FieldParts {
  Quantity quantity = Quantity::real;
  int dimension = 3;
  /// A gradient that is not wanted still has its room.
  bool gradient = true, hessian = false;
  /// Twice the target's share of the virial of its pairs, which only a cell needs.
  bool virial = false;
  /// The same numbers end up as the target's share of the whole virial.
  bool virial_shares = false;

  KOKKOS_FORCEINLINE_FUNCTION int results() const {
    return hessian                         ? FieldAndHessian<double>::size
           : quantity == Quantity::complex ? ComplexField<double>::size
                                           : Field::size;
  }
  [[nodiscard]] int size() const { return results() + (virial || virial_shares ? 6 : 0); }
  KOKKOS_FORCEINLINE_FUNCTION int outputs() const { return hessian ? 3 : 2; }

  [[nodiscard]] FieldParts without_virial() const {
    return {quantity, dimension, gradient, hessian};
  }

  /// What goes back to the caller.
  [[nodiscard]] FieldParts delivered() const {
    return {quantity, dimension, gradient, hessian, false, virial_shares};
  }

  /// Calls visit(number, its output, its weight in that output's norm) for a result's numbers.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_number(const Visit& visit) const {
    SHIFTLESS_UNROLL
    for (int i = 0; i < Field::size; ++i) visit(i, Field::output_of(i), 1.0);
    if (quantity == Quantity::complex) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < Field::size; ++i) visit(Field::size + i, Field::output_of(i), 1.0);
    } else if (hessian) {
      // Frobenius's norm has the mixed derivatives twice.
      SHIFTLESS_UNROLL
      for (int i = 0; i < 6; ++i)
        visit(Field::size + i, 2, i >= 3 ? M_SQRT2 : i < dimension ? 1.0 : 0.0);
    }
  }
};

/// What a term adds to: one or more vectors, each after the other.
struct Fields {
  Span<double> values;
  Index targets = 0;
  FieldParts parts{};
  /// From one record to the next.
  int stride = Field::size;
  /// With a virial, on the host: for each vector, the mesh's share.
  Symmetric* mesh_virials = nullptr;

  KOKKOS_FORCEINLINE_FUNCTION double& number(Index target, int vector, int i) const {
    return values[(vector * targets + target) * stride + i];
  }

  // Of the first vector.
  KOKKOS_FORCEINLINE_FUNCTION Field& field(Index target) const { return as<Field>(target, 0); }
  KOKKOS_FORCEINLINE_FUNCTION Symmetric& hessian(Index target) const {
    return as<Symmetric>(target, Field::size);
  }
  KOKKOS_FORCEINLINE_FUNCTION FlowOf<double>& flow(Index target) const {
    return as<FlowOf<double>>(target, 0);
  }
  KOKKOS_FORCEINLINE_FUNCTION Symmetric& virial(Index target) const {
    return as<Symmetric>(target, parts.results());
  }

  template <class Result>
  KOKKOS_FORCEINLINE_FUNCTION void add(Index target, int vector, Result result,
                                       double weight) const {
    SHIFTLESS_UNROLL
    for (int i = 0; i < Result::size; ++i) number(target, vector, i) += weight * result[i];
  }

  KOKKOS_FORCEINLINE_FUNCTION Fields part(int first, int count = 1) const {
    return {values.part(first * targets * stride, count * targets * stride), targets, parts, stride,
            mesh_virials == nullptr ? nullptr : mesh_virials + first};
  }

  /// Of one complex vector: that part, as real fields.
  [[nodiscard]] Fields complex_part(ComplexPart part) const {
    const int first = part == ComplexPart::imaginary && targets > 0 ? Field::size : 0;
    return {values.part(first, values.size() - first),
            targets,
            {Quantity::real, 3, parts.gradient},
            stride};
  }

 private:
  template <class Part>
  KOKKOS_FORCEINLINE_FUNCTION Part& as(Index target, int first) const {
    return reinterpret_cast<Part&>(number(target, 0, first));
  }
};

}  // namespace shiftless::detail
