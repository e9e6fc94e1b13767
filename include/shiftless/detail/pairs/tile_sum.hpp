// The innermost loop: one target against a tile of sources, a pack at a time.
#pragma once

#include <cstdint>

#include "shiftless/detail/pairs/close_sources.hpp"
#include "shiftless/detail/pairs/tile.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Tile, class Formula, bool gradient, bool with_virial>
class TileSum {
  using P = typename Tile::P;
  static constexpr int dimension = Formula::dimension;
  static_assert(!(with_virial && Tile::mutual), "a reaction's virial needs `RangeSum`");

 public:
  static constexpr int gradient_axes = gradient ? dimension : 0;

  FieldOf<P> sums[Tile::vectors];
  SymmetricOf<P> virial;

  KOKKOS_FORCEINLINE_FUNCTION TileSum(const Tile& tile, const Formula& formula, int vectors,
                                      const double (&target)[3], double target_charge)
      : tile_(tile),
        formula_(formula),
        vectors_(vectors),
        target_{target[0], target[1], target[2]},
        target_charge_(target_charge) {}

  /// Sums the pairs whose squared distance is at least `close`, and calls on_close(place) for the
  /// others. The calls come last, which keeps them out of the main loop.
  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void run(const P& close, const OnClose& on_close) {
    Close left_out;
    for (int start = 0; start < tile_.size(); start += stretch * P::width) {
      const int packs =
          stretch == Tile::batch
              ? stretch
              : lesser(int{stretch},
                       round_up(tile_.size() - start, int{Tile::batch_size}) / P::width);
      UnitField units[stretch];
      for (int pack = 0; pack < packs; pack += Tile::batch)
        add_batch(start + pack * P::width, close, units + pack, left_out);
      weigh(start, packs, units);
    }
    left_out.for_each(on_close);
  }

 private:
  static constexpr bool many = Tile::vectors > 1;
  /// Many vectors share the fields of unit charges, and weigh this many packs of them in one go.
  static constexpr int stretch = many && P::width > 1 ? 32 : Tile::batch;
  /// The potential, then the gradient.
  using UnitField = P[4];
  using Close = CloseSources<Tile::batch_size>;

  KOKKOS_FORCEINLINE_FUNCTION void add_batch(int first, const P& close, UnitField* units,
                                             Close& left_out) {
    P r2[Tile::batch];
    SHIFTLESS_UNROLL
    for (int b = 0; b < Tile::batch; ++b) r2[b] = squared_distance(first + b * P::width);
    P least = r2[0];
    SHIFTLESS_UNROLL
    for (int b = 1; b < Tile::batch; ++b) least = least.if_below(r2[b], least, r2[b]);
    if (__builtin_expect(least.below(close) == 0, 1)) {
      add(
          first, r2, [](int /*pack*/, const P& x, const P& /*y*/) { return x; }, units);
      return;
    }
    add(
        first, r2, [&](int pack, const P& x, const P& y) { return r2[pack].if_below(close, y, x); },
        units);
    std::uint64_t places = 0;
    SHIFTLESS_UNROLL
    for (int b = 0; b < Tile::batch; ++b)
      places |= std::uint64_t{r2[b].below(close)} << (b * P::width);
    left_out.add(first, places);
  }

  KOKKOS_FORCEINLINE_FUNCTION P squared_distance(int i) const {
    P e[3];
    separate(i, e);
    P r2 = e[0] * e[0];
    SHIFTLESS_UNROLL
    for (int axis = 1; axis < dimension; ++axis) r2 += e[axis] * e[axis];
    return r2;
  }

  /// This way round, the load is part of the subtraction, and the sign goes into a later product.
  KOKKOS_FORCEINLINE_FUNCTION void separate(int i, P (&e)[3]) const {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < dimension; ++axis)
      e[axis] = -(target_[axis] - tile_.position(axis, i));
  }

  /// mask(pack, x, y) is x in the lanes that count, and y in the others.
  template <class Mask>
  KOKKOS_FORCEINLINE_FUNCTION void add(int first, const P (&r2)[Tile::batch], const Mask& mask,
                                       [[maybe_unused]] UnitField* units) {
    using Terms = PairTerms<Tile::dipoles, Formula, P>;
    Terms terms[Tile::batch];
    P safe[Tile::batch];
    SHIFTLESS_UNROLL
    for (int b = 0; b < Tile::batch; ++b) safe[b] = mask(b, r2[b], 1);
    prepare_each(terms, formula_, safe);
    reload_from_here();

    // Potentials cancel most, so a batch is summed by itself: that halves the rounding in float.
    [[maybe_unused]] P potential = 0;
    SHIFTLESS_UNROLL
    for (int b = 0; b < Tile::batch; ++b) {
      const int i = first + b * P::width;
      P e[3];
      separate(i, e);
      if constexpr (!is_radial<Formula>) e[0] = mask(b, e[0], 1);
      Strength<P> source{mask(b, many ? P(1) : tile_.strength(0, i), 0), {}};
      if constexpr (many) {
        const FieldOf<P> field = terms[b].field(formula_, e, source);
        units[b][0] = field.potential;
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < gradient_axes; ++axis) units[b][1 + axis] = field.gradient[axis];
      } else {
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < (Tile::dipoles ? dimension : 0); ++axis) {
          source.dipole[axis] = mask(b, tile_.strength(1 + axis, i), 0);
        }
        const FieldOf<P> field = terms[b].field(formula_, e, source);
        potential = b == 0 ? field.potential : potential + field.potential;
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < gradient_axes; ++axis)
          sums[0].gradient[axis] += field.gradient[axis];
        if constexpr (with_virial) virial.add_product(field.gradient, e);
        if constexpr (Tile::mutual)
          react(i, terms[b].field(formula_, e, {mask(b, target_charge_, 0), {}}));
      }
    }
    if constexpr (!many) sums[0].potential += potential;
  }

  KOKKOS_FORCEINLINE_FUNCTION void react(int i, const FieldOf<P>& field) const {
    SHIFTLESS_UNROLL
    for (int part = 0; part <= gradient_axes; ++part) {
      auto* sum = tile_.reaction(part) + i;
      (P::load(sum) + (part == 0 ? field.potential : field.gradient[part - 1])).store(sum);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void weigh(int first, int packs, const UnitField* units) {
    // The sums of this many vectors fill the registers.
    constexpr int together = P::registers / 8;
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < (many ? Tile::vectors : 0); vector += together) {
      if (vector >= vectors_) continue;
      FieldOf<P> some[together];
      for (int pack = 0; pack < packs; ++pack) {
        P charges[together];
        SHIFTLESS_UNROLL
        for (int v = 0; v < together; ++v)
          charges[v] = tile_.strength(vector + v, first + pack * P::width).in_register();
        SHIFTLESS_UNROLL
        for (int part = 0; part <= gradient_axes; ++part) {
          const P unit = units[pack][part].in_register();
          SHIFTLESS_UNROLL
          for (int v = 0; v < together; ++v)
            (part == 0 ? some[v].potential : some[v].gradient[part - 1]) += charges[v] * unit;
        }
      }
      SHIFTLESS_UNROLL
      for (int v = 0; v < together; ++v) sums[vector + v].add(some[v]);
    }
  }

  /// Makes the compiler subtract the positions again, which is cheaper than spilling them.
  KOKKOS_FORCEINLINE_FUNCTION static void reload_from_here() {
#if (SHIFTLESS_PACK_BYTES == 16 || SHIFTLESS_PACK_BYTES == 32) && !defined(__aarch64__)
    asm volatile("" ::: "memory");
#endif
  }

  Tile tile_;
  Formula formula_;
  int vectors_;
  P target_[3];
  P target_charge_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
