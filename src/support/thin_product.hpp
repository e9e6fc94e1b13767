// A matrix times a few scattered columns, added or stored in place.
//
// The interactions need thousands of small products whose columns lie all over memory. Copying
// them together for a library GEMM costs more than it gains: `benchmark products` measures both.
#pragma once

#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

/// Stored by columns, with the rows padded to whole packs.
template <class Real>
struct PaddedMatrix {
  const Real* values;
  int rows, columns;
};

template <class Exec, class Real, bool add>
class ThinProduct {
  using P = PackOf<Exec, Real>;

 public:
  /// The sums of this many columns and packs of rows fill the registers.
  static constexpr int group = 6;
  static constexpr int most_packs = Shape<Exec>::gpu ? 1 : P::registers / 8;

  /// For each column c < count: out(c) = matrix * in(c), or +=.
  template <class In, class Out>
  KOKKOS_FORCEINLINE_FUNCTION static void apply(const Team<Exec>& team, PaddedMatrix<Real> matrix,
                                                int count, const In& in, const Out& out) {
    constexpr int block = most_packs * P::width;
    const int blocks = divide_up(matrix.rows, block);
    const auto run = [&](int first, int first_block, int last_block) {
      const Real* from[group];
      Real* to[group];
      SHIFTLESS_UNROLL
      for (int c = 0; c < group; ++c) {
        from[c] = in(lesser(first + c, count - 1));
        to[c] = out(lesser(first + c, count - 1));
      }
      for (int row = first_block * block; row < last_block * block; row += block) {
        multiply_up_to<most_packs>(matrix, row, from, to, count - first);
      }
    };
    if constexpr (Shape<Exec>::gpu) {
      team_for<Exec>(team, blocks * divide_up(count, group),
                     [&](int i) { run(i / blocks * group, i % blocks, i % blocks + 1); });
    } else {
      for (int first = 0; first < count; first += group) run(first, 0, blocks);
    }
  }

 private:
  template <int packs>
  KOKKOS_FORCEINLINE_FUNCTION static void multiply_up_to(PaddedMatrix<Real> matrix, int row,
                                                         const Real* const (&from)[group],
                                                         Real* const (&to)[group], int count) {
    if (packs == 1 || row + packs * P::width <= matrix.rows) {
      multiply<packs>(matrix, row, from, to, count);
    } else if constexpr (packs > 1) {
      multiply_up_to<packs - 1>(matrix, row, from, to, count);
    }
  }

  template <int packs>
  KOKKOS_FORCEINLINE_FUNCTION static void multiply(PaddedMatrix<Real> matrix, int row,
                                                   const Real* const (&from)[group],
                                                   Real* const (&to)[group], int count) {
    P sums[group][packs];
    SHIFTLESS_UNROLL
    for (int c = 0; c < group; ++c) {
      SHIFTLESS_UNROLL
      for (int p = 0; p < packs; ++p) sums[c][p] = 0;
    }
    // The terms fall off with j, and adding the small ones first saves a digit in float.
    for (Index j = matrix.columns - 1; j >= 0; --j) {
      const Real* column = matrix.values + j * matrix.rows + row;
      P entries[packs];
      SHIFTLESS_UNROLL
      for (int p = 0; p < packs; ++p) entries[p] = P::load(column + p * P::width);
      SHIFTLESS_UNROLL
      for (int c = 0; c < group; ++c) {
        const P factor = P::splat(from[c][j]);
        SHIFTLESS_UNROLL
        for (int p = 0; p < packs; ++p) sums[c][p] += entries[p] * factor;
      }
    }
    SHIFTLESS_UNROLL
    for (int c = 0; c < group; ++c) {
      if (c >= count) continue;
      SHIFTLESS_UNROLL
      for (int p = 0; p < packs; ++p) {
        Real* place = to[c] + row + p * P::width;
        (add ? P::load(place) + sums[c][p] : sums[c][p]).store(place);
      }
    }
  }
};

}  // namespace shiftless::detail
