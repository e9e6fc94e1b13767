#pragma once

#include <algorithm>
#include <array>

#include "shiftless/detail/quantities/fields.hpp"
#include "shiftless/detail/support/norm.hpp"

namespace shiftless::detail {

/// Something for each output of an evaluation: the potential, the gradient and the Hessian, or the
/// pressure and the velocity.
template <class T>
struct PerOutputOf {
  T of[max_outputs]{};

  KOKKOS_FORCEINLINE_FUNCTION T& operator[](int output) { return of[output]; }
  KOKKOS_FORCEINLINE_FUNCTION const T& operator[](int output) const { return of[output]; }

  template <class Value>
  static PerOutputOf each(const Value& value) {
    return {{value(0), value(1), value(2)}};
  }

  KOKKOS_INLINE_FUNCTION void join(const PerOutputOf& other) {
    SHIFTLESS_UNROLL
    for (int output = 0; output < max_outputs; ++output) {
      if constexpr (std::is_arithmetic_v<T>) {
        of[output] += other[output];
      } else {
        of[output].join(other[output]);
      }
    }
  }

  [[nodiscard]] T greatest() const { return std::max({of[0], of[1], of[2]}); }
};
using PerOutput = PerOutputOf<double>;
using Outputs = PerOutputOf<bool>;
using OutputNorms = PerOutputOf<Norm>;

inline PerOutput values_of(const OutputNorms& norms) {
  return PerOutput::each([&](int output) { return norms[output].value(); });
}

inline const char* name_of_output(Quantity quantity, int output) {
  return quantity == Quantity::flow ? std::array{"pressure", "velocity"}[output]
                                    : std::array{"potential", "gradient", "Hessian"}[output];
}

}  // namespace shiftless::detail
