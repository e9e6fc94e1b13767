#pragma once

#include <Kokkos_Core.hpp>

#if defined(SHIFTLESS_HAS_KOKKOS_KERNELS) && __has_include(<KokkosBlas2_serial_gemv.hpp>)
#include <KokkosBlas2_serial_gemv.hpp>
namespace shiftless::detail {
namespace batched = KokkosBlas;
}
#elif defined(SHIFTLESS_HAS_KOKKOS_KERNELS)
#include <KokkosBatched_Gemv_Decl.hpp>
#include <KokkosBatched_Gemv_Serial_Impl.hpp>
namespace shiftless::detail {
namespace batched = KokkosBatched;
}
#endif

namespace shiftless::detail {

/// y += a x within a kernel. KokkosKernels 4 moved this routine.
template <class A, class X, class Y>
KOKKOS_INLINE_FUNCTION void add_gemv(const A& a, const X& x, const Y& y) {
#ifdef SHIFTLESS_HAS_KOKKOS_KERNELS
  batched::SerialGemv<batched::Trans::NoTranspose, batched::Algo::Gemv::Blocked>::invoke(1.0, a, x,
                                                                                         1.0, y);
#else
  for (int i = 0; i < a.extent_int(0); ++i) {
    for (int j = 0; j < a.extent_int(1); ++j) y(i) += a(i, j) * x(j);
  }
#endif
}

}  // namespace shiftless::detail
