#include "support/gemm.hpp"

#include <algorithm>

#include "support/blas_guards.hpp"

#ifdef SHIFTLESS_HAS_KOKKOS_KERNELS
#include <KokkosKernels_config.h>
#include <KokkosBatched_Gemm_Decl.hpp>
#endif
#if SHIFTLESS_BLAS_TAKES_INSTANCE && defined(SHIFTLESS_HAS_KOKKOS_KERNELS)
#include <KokkosBlas3_gemm.hpp>
#endif

#ifdef KOKKOSKERNELS_ENABLE_TPL_CUBLAS
#include "support/cublas_gemm.hpp"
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

/// The three matrices of one block, for some columns.
template <class Exec, class Real>
struct BlockProducts {
  BlockDiagonal<Real> a;
  Span<Real> b, result;
  int columns, together;

  KOKKOS_INLINE_FUNCTION int tasks() const { return a.count * divide_up(columns, together); }

  struct Operands {
    MatrixView<Exec, const Real> a;
    MatrixView<Exec, Real> b, result;
  };

  KOKKOS_INLINE_FUNCTION Operands of_task(int task) const {
    const int groups = divide_up(columns, together);
    typename BlockDiagonal<Real>::Block block{};
    // A computed index would take the whole table to a GPU thread's stack.
    SHIFTLESS_UNROLL
    for (int i = 0; i < 8; ++i) block = i == task / groups ? a.blocks[i] : block;
    const int first = task % groups * together;
    const int count = lesser(together, columns - first);
    const auto rows_of = [&](Span<Real> all, int all_rows, int first_row, int rows) {
      const MatrixView<Exec, Real> whole(
          all.part(Index{first} * all_rows, Index{count} * all_rows).data(), all_rows, count);
      return Kokkos::subview(whole, Kokkos::make_pair(first_row, first_row + rows), Kokkos::ALL);
    };
    return {MatrixView<Exec, const Real>(a.values.data() + block.at, block.rows, block.columns),
            rows_of(b, a.columns, block.first_column, block.columns),
            rows_of(result, a.rows, block.first_row, block.rows)};
  }

#ifdef SHIFTLESS_HAS_KOKKOS_KERNELS
  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    namespace batched = KokkosBatched;
    using Plain = batched::Trans::NoTranspose;
    const Operands of = of_task(team.league_rank());
    batched::TeamGemm<Team<Exec>, Plain, Plain, batched::Algo::Gemm::Blocked>::invoke(
        team, Real{1}, of.a, of.b, Real{0}, of.result);
  }
#endif
};

/// A thread has one row of a few columns, so that even a small product fills a GPU.
template <class Real>
struct RowProducts {
  static constexpr int together = 4;

  BlockDiagonal<Real> a;
  Span<Real> b, result;
  int columns;

  [[nodiscard]] Index tasks() const { return Index{a.rows} * divide_up(columns, int{together}); }

  KOKKOS_INLINE_FUNCTION void operator()(Index task) const {
    const auto row = static_cast<int>(task % a.rows);
    const Index first = task / a.rows * together;
    typename BlockDiagonal<Real>::Block block{};
    SHIFTLESS_UNROLL
    for (int i = 0; i < 8; ++i)
      block = i < a.count && a.blocks[i].first_row <= row ? a.blocks[i] : block;
    const Real* entry = a.values.data() + block.at + (row - block.first_row);
    const Real* given[together];
    SHIFTLESS_UNROLL
    for (int i = 0; i < together; ++i)
      given[i] = b.data() + lesser<Index>(first + i, columns - 1) * a.columns + block.first_column;
    Real sums[together]{};
    for (int k = 0; k < block.columns; ++k, entry += block.rows) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < together; ++i) sums[i] += *entry * given[i][k];
    }
    SHIFTLESS_UNROLL
    for (int i = 0; i < together; ++i) {
      if (first + i < columns) result[(first + i) * a.rows + row] = sums[i];
    }
  }
};

/// A BLAS would leave products as small as these to one thread, so each thread calls it.
template <class Exec, class Real>
void gemm_on_cpu(const Exec& exec, const BlockDiagonal<Real>& a, Span<Real> b, Span<Real> result,
                 int columns) {
  const BlasOnCallingThread blas;
  constexpr int together = 192;
  const int groups = divide_up(columns, together);
  // Neighbouring tasks share their columns, so that each thread gets blocks of all sizes.
  for_each("shiftless::gemm", exec, 0, a.count * groups, [=](Index task) {
    const auto& block = a.blocks[task % a.count];
    const Index first = task / a.count * columns / groups;
    const Index last = (task / a.count + 1) * columns / groups;
    multiply(block.rows, static_cast<int>(last - first), block.columns, a.values.data() + block.at,
             b.data() + first * a.columns + block.first_column, a.columns,
             result.data() + first * a.rows + block.first_row, a.rows);
  });
}

template <class Exec, class Real>
void gemm_on_gpu(const Exec& exec, const BlockDiagonal<Real>& a, Span<Real> b, Span<Real> result,
                 int columns) {
  // An empty block has no leading dimension that a vendor would take, and newer KokkosKernels leave
  // the result of a product without terms as it was.
  [[maybe_unused]] const bool suits_library =
      std::none_of(a.blocks, a.blocks + a.count,
                   [](const auto& block) { return block.rows == 0 || block.columns == 0; });
#if SHIFTLESS_BLAS_TAKES_INSTANCE && defined(SHIFTLESS_HAS_KOKKOS_KERNELS)
  if constexpr (has_vendor_gemm<Exec>()) {
    if (suits_library) {
      const BlockProducts<Exec, Real> whole{a, b, result, columns, columns};
      for (int block = 0; block < a.count; ++block) {
        const auto of = whole.of_task(block);
#ifdef KOKKOSKERNELS_ENABLE_TPL_CUBLAS
        cublas_gemm(exec, of.a, of.b, of.result);
#else
        KokkosBlas::gemm(exec, "N", "N", Real{1}, of.a, of.b, Real{0}, of.result);
#endif
      }
      return;
    }
  }
#endif
#ifdef SHIFTLESS_HAS_KOKKOS_KERNELS
  // Its blocks read less, once there are enough of them.
  if (suits_library && columns >= 2048) {
    const BlockProducts<Exec, Real> products{a, b, result, columns, 8};
    return for_each_team("shiftless::gemm", exec, products.tasks(), 0, products);
  }
#endif
  const RowProducts<Real> products{a, b, result, columns};
  for_each("shiftless::gemm", exec, 0, products.tasks(), products);
}

}  // namespace

template <class Exec, class Real>
void gemm(const Exec& exec, const BlockDiagonal<Real>& a, Span<Real> b, Span<Real> result,
          int columns) {
  if constexpr (Shape<Exec>::gpu) {
    gemm_on_gpu(exec, a, b, result, columns);
  } else {
    gemm_on_cpu(exec, a, b, result, columns);
  }
}

#define SHIFTLESS_COMPILE(Exec, unused)                                                        \
  template void gemm(const Exec&, const BlockDiagonal<float>&, Span<float>, Span<float>, int); \
  template void gemm(const Exec&, const BlockDiagonal<double>&, Span<double>, Span<double>, int);
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE, )
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
