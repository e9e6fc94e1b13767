// The strengths of all sources, as a column for each number of `parts.hpp`.
#pragma once

#include <cfloat>

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/quantities/parts.hpp"
#include "shiftless/detail/quantities/quantity.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/detail/support/span.hpp"

namespace shiftless::detail {

/// In two parts, since weak screening gives it a huge potential.
struct NetCharge {
  DoubleDouble value;

  KOKKOS_FORCEINLINE_FUNCTION void add(double charge) {
    // The next charge then waits for one addition.
    const DoubleDouble next = DoubleDouble::exact_sum(value.high, charge);
    value = {next.high, value.low + next.low};
  }
  KOKKOS_INLINE_FUNCTION void join(const NetCharge& other) {
    value = value.moved(other.value.high).moved(other.value.low);
  }
  [[nodiscard]] double total() const { return value.high + value.low; }
};

struct Magnitudes {
  /// The greatest of one vector's monopoles, and of its other numbers.
  double charge = 0, dipole = 0;
  /// Without images and copies.
  NetCharge net{};

  /// A unit of strength that keeps the sources of a box of this side within the range of float.
  KOKKOS_INLINE_FUNCTION double at(double length) const {
    return greater(greater(charge, dipole / length), DBL_MIN);
  }
  KOKKOS_INLINE_FUNCTION void join(const Magnitudes& other) {
    charge = greater(charge, other.charge);
    dipole = greater(dipole, other.dipole);
    net.join(other.net);
  }
};

/// What the far field and the mesh read: a column of real charges, and three of dipoles or none.
struct Strengths {
  Span<const double> charges, dipoles;
};

/// One or more vectors, each after the other.
struct Sources {
  Span<const double> values;
  Index count = 0;
  int vectors = 0;
  Quantity quantity = Quantity::real;
  /// In a flow, stresslets.
  bool has_dipoles = false;
  /// On the host, one for each vector.
  const Magnitudes* magnitudes = nullptr;

  // The columns of one vector.
  KOKKOS_FORCEINLINE_FUNCTION int monopoles() const {
    return quantity == Quantity::real ? 1 : quantity == Quantity::complex ? 2 : 3;
  }
  KOKKOS_FORCEINLINE_FUNCTION int width() const {
    return monopoles() + (!has_dipoles ? 0 : quantity == Quantity::real ? 3 : 6);
  }

  KOKKOS_FORCEINLINE_FUNCTION Span<const double> column(int number, int vector = 0) const {
    return values.column(vector * width() + number, count);
  }

  /// For the `read` of a source's type.
  KOKKOS_FORCEINLINE_FUNCTION auto numbers_of(Index source, int vector = 0) const {
    return [this, source, vector](int i) SHIFTLESS_INLINED { return column(i, vector)[source]; };
  }

  /// Of the first vector of real sources.
  KOKKOS_FORCEINLINE_FUNCTION PointCharge<double, true> at(Index source) const {
    return PointCharge<double, true>::read([&](int i) SHIFTLESS_INLINED {
      return i == 0 || has_dipoles ? values[i * count + source] : 0;
    });
  }

  [[nodiscard]] Sources part(int first, int size = 1) const {
    return {values.part(first * width() * count, size * width() * count),
            count,
            size,
            quantity,
            has_dipoles,
            magnitudes + first};
  }

  /// Real sources make one real sum for each vector, and complex ones two.
  [[nodiscard]] int real_sums() const { return vectors * monopoles(); }
  [[nodiscard]] Strengths of_real_sum(int index) const {
    const int part = index % monopoles();
    const int first = index / monopoles() * width();
    if (!has_dipoles) return {values.column(first + part, count), {}};
    return {values.column(first + part, count),
            values.part((first + monopoles() + 3 * part) * count, 3 * count)};
  }
};

}  // namespace shiftless::detail
