// The innermost loop: one target against a tile of sources, a pack at a time.
#pragma once

#include <cstdint>

#include "shiftless/detail/pairs/tile.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// One target, in a tile's units, and the sums of its pairs.
template <class Tile>
struct TileTarget {
  Place place;
  typename Tile::P softening;
  /// For a reaction or a virial.
  typename Tile::Source source;
  int vectors;

  typename Tile::Result sums[Tile::vectors]{};
  SymmetricOf<typename Tile::P> virial{};
};

template <class Tile, class Rule>
class TileSum {
  using P = typename Tile::P;
  using Source = typename Tile::Source;
  using Result = typename Tile::Result;
  using Formula = decltype(RescaledOf<typename Rule::Kernel>::formula);
  static constexpr int dimension = Tile::dimension;
  static_assert(!(Tile::with_virial && Tile::mutual), "a reaction has no virial");

 public:
  KOKKOS_FORCEINLINE_FUNCTION TileSum(const Tile& tile, const Formula& formula,
                                      TileTarget<Tile>& target)
      : tile_(tile),
        formula_(formula),
        target_(target),
        at_{target.place.along[0], target.place.along[1], target.place.along[2]} {}

  /// Sums the pairs whose squared distance is at least `close`, and calls on_close(place) for the
  /// others. The calls come last, which keeps them out of the main loop.
  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void run(const P& close, const OnClose& on_close) {
    Close left_out;
    if constexpr (has_laps) {
      // The terms of a crowd are all rounded the same way, so a lane adds up only a few in a row.
      // A GPU has longer laps, since it pays more for each.
      constexpr int lap = P::width > 1 ? 64 * P::width : 128;
      Result& sums = target_.sums[0];
      for (int first = 0; first < tile_.size(); first += lap) {
        Result earlier = sums;
        sums = {};
        run_over({first, lesser(first + lap, tile_.size())}, close, left_out);
        SHIFTLESS_UNROLL
        for (int k = 0; k < Tile::results; ++k) sums[k] += earlier[k];
      }
    } else {
      run_over({0, tile_.size()}, close, left_out);
    }
    left_out.for_each(on_close);
  }

 private:
  static constexpr bool many = Tile::vectors > 1;
  /// Many vectors have sums of their own for each stretch.
  static constexpr bool has_laps = !many && std::is_same_v<typename P::value_type, float>;
  static constexpr int batch =
      Rule::is_light || (Tile::softened && Rule::terms == 2 && P::width > 1) ? Tile::batch : 1;
  /// Where the registers cannot hold both steps, a CPU takes each for this many packs.
  static constexpr int stretch = (many || batch == 1) && P::width > 1 ? 32 : batch;
  using Close = CloseSources<Tile::batch_size>;
  using Terms = P[Rule::terms];

  KOKKOS_FORCEINLINE_FUNCTION void run_over(Range places, const P& close, Close& left_out) {
    for (int first = places.begin; first < places.end; first += stretch * P::width) {
      const int packs =
          stretch == batch
              ? stretch
              : lesser(int{stretch}, batch * divide_up(places.end - first, batch * P::width));
      P terms[stretch][many ? 4 : Rule::terms];
      for (int pack = 0; pack < packs; pack += batch) {
        if constexpr (many) {
          find_unit_fields(first + pack * P::width, close, terms + pack, left_out);
        } else {
          prepare(first + pack * P::width, close, terms + pack, left_out);
        }
      }
      if constexpr (many) {
        weigh(first, packs, terms);
      } else {
        for (int pack = 0; pack < packs; pack += batch) {
          const int place = first + pack * P::width;
          if constexpr (Tile::mutual) {
            if (place < tile_.reacting()) {
              add<true>(place, terms + pack);
              continue;
            }
          }
          add<false>(place, terms + pack);
        }
      }
    }
  }

  /// The terms of close pairs are zero.
  KOKKOS_FORCEINLINE_FUNCTION void prepare(int first, const P& close, Terms* terms,
                                           Close& left_out) const {
    P r2[batch];
    Distance<P> distances[batch];
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      const int i = first + b * P::width;
      P e[3];
      separate(i, e);
      r2[b] = e[0] * e[0];
      SHIFTLESS_UNROLL
      for (int axis = 1; axis < dimension; ++axis) r2[b] += e[axis] * e[axis];
      const P own = Tile::softened ? tile_.strength(Tile::strengths - 1, i) : P(0);
      distances[b] = {r2[b], target_.softening.if_below(own, own, target_.softening)};
    }
    P least = r2[0];
    SHIFTLESS_UNROLL
    for (int b = 1; b < batch; ++b) least = least.at_most(r2[b]);
    const bool has_close = least.below(close) != 0;
    if (__builtin_expect(has_close, 0)) {
      SHIFTLESS_UNROLL
      for (int b = 0; b < batch; ++b)
        distances[b].squared = opaque(r2[b].if_below(close, 1, r2[b]));
    }
    Rule::prepare(formula_, distances, terms);
    if (__builtin_expect(has_close, 0)) {
      std::uint64_t places = 0;
      SHIFTLESS_UNROLL
      for (int b = 0; b < batch; ++b) {
        places |= std::uint64_t{r2[b].below(close)} << (b * P::width);
        SHIFTLESS_UNROLL
        for (int k = 0; k < Rule::terms; ++k) terms[b][k] = r2[b].if_below(close, 0, terms[b][k]);
      }
      left_out.add(first, places);
    }
    if constexpr (Rule::is_light) reload_from_here();
  }

  /// Turned round on a CPU, the load is part of the subtraction, and the sign goes into a later
  /// product.
  KOKKOS_FORCEINLINE_FUNCTION void separate(int i, P (&e)[3]) const {
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      e[axis] = axis >= dimension ? P(0)
                : P::width > 1    ? -(at_[axis] - tile_.position(axis, i))
                                  : tile_.position(axis, i) - at_[axis];
  }

  template <bool reacts>
  KOKKOS_FORCEINLINE_FUNCTION void add(int first, const Terms* terms) {
    Result& sums = target_.sums[0];
    // Potentials cancel most, so a batch is summed by itself: that halves the rounding in float.
    const P before = sums[0];
    if constexpr (batch > 1) sums[0] = -0.0;
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      const int i = first + b * P::width;
      P e[3];
      separate(i, e);
      const Source source =
          Source::read([&](int k) SHIFTLESS_INLINED { return tile_.strength(k, i); });
      Rule::add(formula_, terms[b], e, source, sums);
      if constexpr (Tile::with_virial)
        add_pair_virial(field_of<Rule>(formula_, terms[b], e, source), e, target_.source,
                        target_.virial);
      if constexpr (reacts) react(i, terms[b], {-e[0], -e[1], -e[2]});
    }
    if constexpr (batch > 1) sums[0] += before;
  }

  KOKKOS_FORCEINLINE_FUNCTION void react(int i, const P* terms, const P (&e)[3]) const {
    Result reaction;
    SHIFTLESS_UNROLL
    for (int k = 0; k < Tile::results; ++k) reaction[k] = P::load(tile_.reaction(k) + i);
    Rule::add(formula_, terms, e, target_.source, reaction);
    SHIFTLESS_UNROLL
    for (int k = 0; k < Tile::results; ++k) reaction[k].store(tile_.reaction(k) + i);
  }

  KOKKOS_FORCEINLINE_FUNCTION void find_unit_fields(int first, const P& close, P (*units)[4],
                                                    Close& left_out) const {
    Terms terms[batch];
    prepare(first, close, terms, left_out);
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      P e[3];
      separate(first + b * P::width, e);
      Result field = field_of<Rule>(formula_, terms[b], e, {1, {}});
      SHIFTLESS_UNROLL
      for (int k = 0; k < Tile::results; ++k) units[b][k] = field[k];
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void weigh(int first, int packs, const P (*units)[4]) {
    // The sums of this many vectors fill the registers.
    constexpr int together = P::registers / 8;
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < Tile::vectors; vector += together) {
      if (vector >= target_.vectors) continue;
      Result some[together];
      for (int pack = 0; pack < packs; ++pack) {
        P charges[together];
        SHIFTLESS_UNROLL
        for (int v = 0; v < together; ++v)
          charges[v] = tile_.strength(vector + v, first + pack * P::width).in_register();
        SHIFTLESS_UNROLL
        for (int k = 0; k < Tile::results; ++k) {
          const P unit = units[pack][k].in_register();
          SHIFTLESS_UNROLL
          for (int v = 0; v < together; ++v) some[v][k] += charges[v] * unit;
        }
      }
      SHIFTLESS_UNROLL
      for (int v = 0; v < together; ++v) target_.sums[vector + v].add(some[v]);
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
  TileTarget<Tile>& target_;
  P at_[3];
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
