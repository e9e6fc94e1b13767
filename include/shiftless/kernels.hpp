// The built-in kernels. A kernel of your own has the same form: see docs/kernels.md.
#pragma once

#include <Kokkos_Macros.hpp>

#include "shiftless/math.hpp"

namespace shiftless {

/// 1 / r
template <int Dimension>
struct InverseDistance {
  static constexpr int dimension = Dimension;
  static constexpr double degree = -1;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(r2);
  }
};
using Coulomb = InverseDistance<3>;
using Coulomb2D = InverseDistance<2>;

/// -ln r, in the plane
struct Log2D {
  static constexpr int dimension = 2;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return -0.5 * math::log(r2);
  }
};

/// exp(-kappa r) / r
struct Yukawa {
  static constexpr int dimension = 3;
  double kappa;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    const T inverse = math::rsqrt(r2);
    return math::exp(-kappa * (r2 * inverse)) * inverse;
  }
};

/// 1 / sqrt(r^2 + epsilon^2)
struct Softened {
  static constexpr int dimension = 3;
  double epsilon;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T radial(const T& r2) const {
    return math::rsqrt(r2 + epsilon * epsilon);
  }
};

// These three are compiled in the library, and have no formula here.

/// The potential of a cubic spline, which is 1 / r beyond the softening. `Plan::set_softening`
/// gives each source a length of its own.
struct Spline {
  static constexpr int dimension = 3;
  double softening = 0;
};

/// exp(i k r) / r, for Views of Kokkos::complex
struct Helmholtz {
  static constexpr int dimension = 3;
  double wavenumber;
};

/// Slow flow of unit viscosity, for `Plan::evaluate_flow`
struct Stokes {
  static constexpr int dimension = 3;
};

}  // namespace shiftless
