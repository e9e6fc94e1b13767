#include "support/gemm.hpp"

#include <KokkosKernels_config.h>
#include <KokkosBatched_Gemm_Decl.hpp>

#include "shiftless/detail/support/launch.hpp"
#include "support/matrix.hpp"

#if SHIFTLESS_BLAS_TAKES_INSTANCE
#include <KokkosBlas3_gemm.hpp>
#endif

namespace shiftless::detail {
namespace {

/// Whether KokkosBlas reaches a vendor's GEMM.
template <class Exec>
constexpr bool has_vendor_gemm() {
  bool found = false;
#ifdef KOKKOSKERNELS_ENABLE_TPL_BLAS
  found = runs_on_host<Exec>;
#endif
#if defined(KOKKOSKERNELS_ENABLE_TPL_CUBLAS) || defined(KOKKOSKERNELS_ENABLE_TPL_ROCBLAS)
  found = found || !runs_on_host<Exec>;
#endif
  return found;
}

template <class Exec, class T>
using MatrixView =
    Kokkos::View<T**, Kokkos::LayoutLeft, typename Exec::device_type, Kokkos::MemoryUnmanaged>;

template <class Exec>
MatrixView<Exec, double> view_of(RowBlock block, int columns) {
  const MatrixView<Exec, double> whole(block.matrix.part(0, Index{block.all_rows} * columns).data(),
                                       block.all_rows, columns);
  return Kokkos::subview(whole, std::make_pair(block.first, block.first + block.rows), Kokkos::ALL);
}

template <class Exec>
struct TeamGemms {
  static constexpr int columns_per_team = 16;
  MatrixView<Exec, const double> a;
  MatrixView<Exec, double> b, c;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    namespace batched = KokkosBatched;
    using Plain = batched::Trans::NoTranspose;
    const int first = team.league_rank() * columns_per_team;
    const auto columns =
        Kokkos::make_pair(first, lesser(first + columns_per_team, b.extent_int(1)));
    batched::TeamGemm<Team<Exec>, Plain, Plain, batched::Algo::Gemm::Unblocked>::invoke(
        team, 1.0, a, Kokkos::subview(b, Kokkos::ALL, columns), 0.0,
        Kokkos::subview(c, Kokkos::ALL, columns));
  }
};

/// A BLAS would leave products as small as these to one thread, so each thread calls it.
template <class Exec>
void gemm_on_cpu(const Exec& exec, const double* a, RowBlock b, RowBlock result, int columns) {
  constexpr int together = 32;
  for_each("shiftless::gemm", exec, 0, divide_up(columns, together), [=](Index group) {
    const int first = static_cast<int>(group) * together;
    multiply(result.rows, lesser(columns - first, int{together}), b.rows, a, &b(0, first),
             b.all_rows, &result(0, first), result.all_rows);
  });
}

template <class Exec>
void gemm_on_gpu(const Exec& exec, const double* a, RowBlock b, RowBlock result, int columns) {
  const TeamGemms<Exec> product{MatrixView<Exec, const double>(a, result.rows, b.rows),
                                view_of<Exec>(b, columns), view_of<Exec>(result, columns)};
  if constexpr (SHIFTLESS_BLAS_TAKES_INSTANCE && has_vendor_gemm<Exec>()) {
#if SHIFTLESS_BLAS_TAKES_INSTANCE
    KokkosBlas::gemm(exec, "N", "N", 1.0, product.a, product.b, 0.0, product.c);
#endif
  } else {
    for_each_team("shiftless::gemm", exec, divide_up(columns, product.columns_per_team), 0,
                  product);
  }
}

}  // namespace

template <class Exec>
void gemm(const Exec& exec, Span<const double> a, RowBlock b, RowBlock result, int columns) {
  if (result.rows == 0) return;
  if (b.rows == 0) {
    for_each(
        "shiftless::gemm::clear", exec, 0, Index{result.rows} * columns,
        KOKKOS_LAMBDA(Index i) { result(i % result.rows, i / result.rows) = 0; });
  } else if constexpr (Shape<Exec>::gpu) {
    gemm_on_gpu(exec, a.data(), b, result, columns);
  } else {
    gemm_on_cpu(exec, a.data(), b, result, columns);
  }
}

#define SHIFTLESS_COMPILE(Exec) \
  template void gemm(const Exec&, Span<const double>, RowBlock, RowBlock, int);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
