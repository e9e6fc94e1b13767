// The slopes of erf(a r) / r, which are Boys's functions of x = (a r)^2:
//   slope n = 2 a / sqrt(pi) (2 a^2)^n F_n(x),   F_n(x) = the integral of t^2n exp(-x t^2) over [0,
//   1].
#pragma once

#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// Taylor's series of F_n from its term `first` on, over x^first. For x up to 2.
template <int n, int first = 0, class P>
KOKKOS_FORCEINLINE_FUNCTION P boys_series(const P& x) {
  constexpr int last = sizeof(typename P::value_type) == sizeof(float) ? 14 : 23;
  double factor = last % 2 == 0 ? 1 : -1;
  SHIFTLESS_UNROLL
  for (int k = 2; k <= last; ++k) factor /= k;
  P sum = factor / (2 * (n + last) + 1);
  SHIFTLESS_UNROLL
  for (int k = last; k > first; --k) {
    factor *= -k;
    sum = sum * x + factor / (2 * (n + k) - 1);
  }
  return sum;
}

/// z exp(z^2) erfc(z) for z from sqrt(2) to 6.2, fitted at Chebyshev's nodes to 4e-7 and 2e-15.
template <class P>
KOKKOS_FORCEINLINE_FUNCTION P scaled_erfc(const P& inverse_z) {
  const P t = 2 * M_SQRT2 * inverse_z - 1;
  const auto horner = [&](auto... coefficients) SHIFTLESS_INLINED {
    P sum = 0;
    ((sum = sum * t + coefficients), ...);
    return sum;
  };
  if constexpr (sizeof(typename P::value_type) == sizeof(float)) {
    return horner(2.4221084e-4, -3.7966853e-4, -1.6239323e-3, 8.2505702e-3, -1.2984034e-2,
                  -5.2108158e-2, 0.53406753);
  } else {
    return horner(-2.230046775515726e-08, 1.9021802572302915e-07, -7.225409438521921e-07,
                  1.5534561269992978e-06, -1.6841266970959517e-06, -1.1466727180884441e-06,
                  9.643907860286579e-06, -2.301644686075604e-05, 2.677753631586257e-05,
                  2.2079406732731113e-05, -0.00019024647644635267, 0.00046135324324587425,
                  -0.0003623929167262336, -0.0017309925415023588, 0.008265587823950794,
                  -0.012970239208777835, -0.05210969982372812, 0.5340672374463433);
  }
}

/// Further out, erf(a r) and its first slopes are one to the last digit.
template <class Real>
inline constexpr double gaussian_ends_at = sizeof(Real) == sizeof(float) ? 22 : 46;

/// The recurrence between the slopes keeps its digits upwards for a large x, and else downwards.
template <int count, class P>
KOKKOS_FORCEINLINE_FUNCTION void find_gaussian_slopes(double a, const P& r2, P* slopes) {
  constexpr double end = gaussian_ends_at<typename P::value_type>;
  const P x = r2 * (a * a);
  const P inverse = r2.rsqrt();
  const P inverse_squared = inverse * inverse;
  slopes[0] = inverse;
  if (x.below(end) == 0) {
    SHIFTLESS_UNROLL
    for (int n = 1; n < count; ++n) slopes[n] = (2 * n - 1) * slopes[n - 1] * inverse_squared;
    return;
  }
  const P decay = x.if_below(end, (-x.if_below(end, x, end)).exp(), 0);
  const P inverse_z = inverse * (1 / a);
  slopes[0] = inverse * (1 - decay * inverse_z * scaled_erfc(inverse_z));
  P density = decay * (M_2_SQRTPI * a);
  SHIFTLESS_UNROLL
  for (int n = 1; n < count; ++n) {
    slopes[n] = ((2 * n - 1) * slopes[n - 1] - density) * inverse_squared;
    density = density * (2 * a * a);
  }
  if (x.below(2) == 0) return;
  P boys[count];
  boys[count - 1] = boys_series<count - 1>(x.if_below(2, x, 2));
  SHIFTLESS_UNROLL
  for (int n = count - 1; n > 0; --n) boys[n - 1] = (2 * x * boys[n] + decay) * (1.0 / (2 * n - 1));
  double factor = M_2_SQRTPI * a;
  SHIFTLESS_UNROLL
  for (int n = 0; n < count; ++n, factor *= 2 * a * a)
    slopes[n] = x.if_below(2, boys[n] * factor, slopes[n]);
}

}  // namespace shiftless::detail
