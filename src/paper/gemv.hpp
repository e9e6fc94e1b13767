#pragma once

#if __has_include(<KokkosBlas2_serial_gemv.hpp>)
#include <KokkosBlas2_serial_gemv.hpp>
namespace shiftless::detail {
namespace batched = KokkosBlas;
}
#else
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
  batched::SerialGemv<batched::Trans::NoTranspose, batched::Algo::Gemv::Blocked>::invoke(1.0, a, x,
                                                                                         1.0, y);
}

}  // namespace shiftless::detail
