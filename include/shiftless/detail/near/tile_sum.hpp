// The innermost loop: one target against a tile of sources, a pack at a time.
#pragma once

#include <cstdint>

#include "shiftless/detail/near/tile.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

KOKKOS_FORCEINLINE_FUNCTION int lowest_bit(std::uint64_t bits) {
#ifdef __CUDA_ARCH__
  return __ffsll(static_cast<long long>(bits)) - 1;
#else
  return __builtin_ctzll(bits);
#endif
}

template <class Tile, class Formula, bool gradient>
class TileSum {
  using P = typename Tile::P;
  static constexpr int dimension = Formula::dimension;

 public:
  static constexpr int gradient_axes = gradient ? dimension : 0;

  FieldOf<P> sums[Tile::vectors];

  KOKKOS_FORCEINLINE_FUNCTION TileSum(const Tile& tile, const Formula& formula, int vectors,
                                      const double (&target)[3])
      : tile_(tile),
        formula_(formula),
        vectors_(vectors),
        target_{target[0], target[1], target[2]} {}

  /// Sums the pairs whose squared distance is at least `close`, and calls on_close(source) for the
  /// others. Their batches are put off, which keeps masks and calls out of the main loop.
  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void run(const P& close, const OnClose& on_close) {
    std::uint64_t put_off = 0;
    for (int first = 0; first < tile_.size(); first += Tile::batch_size) {
      P r2[Tile::batch];
      SHIFTLESS_UNROLL
      for (int b = 0; b < Tile::batch; ++b) r2[b] = squared_distance(first + b * P::width);
      P least = r2[0];
      SHIFTLESS_UNROLL
      for (int b = 1; b < Tile::batch; ++b) least = least.if_below(r2[b], least, r2[b]);
      if (__builtin_expect(least.below(close) != 0, 0)) {
        put_off |= std::uint64_t{1} << (first / Tile::batch_size);
      } else {
        add(first, r2, [](const P& x, const P& /*y*/) { return x; });
      }
    }
    for (; put_off != 0; put_off &= put_off - 1) {
      const int first = lowest_bit(put_off) * Tile::batch_size;
      for (int i = first; i < first + Tile::batch_size; i += P::width) {
        const P r2[1] = {squared_distance(i)};
        for (std::uint64_t lanes = r2[0].below(close); lanes != 0; lanes &= lanes - 1) {
          on_close(tile_.source(i + lowest_bit(lanes)));
        }
        add(i, r2, [&](const P& x, const P& y) { return r2[0].if_below(close, y, x); });
      }
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION P squared_distance(int i) const {
    P e[3];
    separate(i, e);
    P r2 = e[0] * e[0];
    SHIFTLESS_UNROLL
    for (int axis = 1; axis < dimension; ++axis) r2 += e[axis] * e[axis];
    return r2;
  }

  KOKKOS_FORCEINLINE_FUNCTION void separate(int i, P (&e)[3]) const {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis) e[axis] = tile_.position(axis, i) - target_[axis];
  }

  /// mask(x, y) is x in the lanes that count, and y in the others.
  template <int packs, class Mask>
  KOKKOS_FORCEINLINE_FUNCTION void add(int first, const P (&r2)[packs], const Mask& mask) {
    using Terms = PairTerms<Tile::dipoles, Formula, P>;
    Terms terms[packs];
    SHIFTLESS_UNROLL
    for (int b = 0; b < packs; ++b) terms[b].prepare(formula_, mask(r2[b], 1));
    reload_from_here();

    [[maybe_unused]] FieldOf<P> of_unit_charge[packs];
    SHIFTLESS_UNROLL
    for (int b = 0; b < packs; ++b) {
      const int i = first + b * P::width;
      P e[3];
      separate(i, e);
      if constexpr (!is_radial<Formula>) e[0] = mask(e[0], 1);
      Strength<P> source{1, {}};
      if constexpr (Tile::vectors > 1) {
        of_unit_charge[b] = terms[b].field(formula_, e, source);
      } else {
        source.charge = mask(tile_.strength(0, i), 0);
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < (Tile::dipoles ? dimension : 0); ++axis) {
          source.dipole[axis] = mask(tile_.strength(1 + axis, i), 0);
        }
        add_scaled(sums[0], 1, terms[b].field(formula_, e, source));
      }
    }
    if constexpr (Tile::vectors > 1) {
      // Two vectors at a time fill the registers.
      SHIFTLESS_UNROLL
      for (int vector = 0; vector < Tile::vectors; vector += 2) {
        if (vector >= vectors_) continue;
        SHIFTLESS_UNROLL
        for (int b = 0; b < packs; ++b) {
          SHIFTLESS_UNROLL
          for (int v = vector; v < vector + 2; ++v) {
            add_scaled(sums[v], mask(tile_.strength(v, first + b * P::width), 0),
                       of_unit_charge[b]);
          }
        }
      }
    }
  }

  /// Makes the compiler subtract the positions again, which is cheaper than spilling them.
  KOKKOS_FORCEINLINE_FUNCTION static void reload_from_here() {
#if SHIFTLESS_PACK_BYTES == 16 || SHIFTLESS_PACK_BYTES == 32
    asm volatile("" ::: "memory");
#endif
  }

  KOKKOS_FORCEINLINE_FUNCTION static void add_scaled(FieldOf<P>& sum, const P& factor,
                                                     const FieldOf<P>& field) {
    sum.potential += factor * field.potential;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < gradient_axes; ++axis)
      sum.gradient[axis] += factor * field.gradient[axis];
  }

  Tile tile_;
  Formula formula_;
  int vectors_;
  P target_[3];
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
