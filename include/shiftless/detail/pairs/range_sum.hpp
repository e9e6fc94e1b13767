// The innermost loop of a formula with a range, on a CPU, where no list is kept: in a direct sum,
// for chosen targets, and for a crowd's virial. Few of a tile's sources are in range, so those are
// first picked out into full packs.
#pragma once

#include "shiftless/detail/pairs/sources_in_range.hpp"
#include "shiftless/detail/pairs/tile_sum.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// It is used like `TileSum`, for a radial formula that is zero from its `range_squared` on.
template <class Tile, class Rule>
class RangeSum {
  using P = typename Tile::P;
  using Source = typename Tile::Source;
  using Formula = decltype(RescaledOf<typename Rule::Kernel>::formula);

 public:
  KOKKOS_FORCEINLINE_FUNCTION RangeSum(const Tile& tile, const Formula& formula,
                                       TileTarget<Tile>& target)
      : tile_(tile), formula_(formula), target_(target) {}

  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void run(const P& close, const OnClose& on_close) {
    const List list(tile_, target_.place.along, formula_.range_squared);
    for (int first = 0; first < list.packs(); first += stretch) {
      const int packs = lesser(list.packs() - first, int{stretch});
      // Short loops overlap more of their latencies, and keep their sums in registers.
      Pairs pairs[stretch];
      P r2[stretch];
      P terms[stretch][Rule::terms];
      for (int i = 0; i < round_up(packs, int{batch}); ++i) r2[i] = read(list, first + i, pairs[i]);
      for (int i = 0; i < packs; i += batch) {
        const auto on_lane = [&](int lane) { on_close(list.place((first + i) * P::width + lane)); };
        prepare(r2 + i, close, on_lane, terms + i);
      }
      for (int i = 0; i < packs; ++i) add(pairs[i], terms[i]);
    }
  }

 private:
  static constexpr int batch = 2, stretch = 16;
  using List = SourcesInRange<Tile>;

  struct Pairs {
    /// The source minus the target.
    P e[3];
    P strengths[Tile::strengths];
  };

  /// Finds the terms of a batch from its squared distances. Those of close pairs are zero.
  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const P* r2, const P& close, const OnClose& on_close,
                                           P (*terms)[Rule::terms]) const {
    Distance<P> distances[batch];
    std::uint64_t close_lanes = 0;
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      distances[b] = {r2[b], 0};
      close_lanes |= std::uint64_t{r2[b].below(close)} << (b * P::width);
    }
    if (__builtin_expect(close_lanes != 0, 0)) {
      SHIFTLESS_UNROLL
      for (int b = 0; b < batch; ++b)
        distances[b].squared = r2[b].if_below(close, formula_.range_squared, r2[b]);
      for (; close_lanes != 0; close_lanes &= close_lanes - 1) on_close(lowest_bit(close_lanes));
    }
    P found[batch][Rule::terms];
    Rule::prepare(formula_, distances, found);
    SHIFTLESS_UNROLL
    for (int i = 0; i < batch * Rule::terms; ++i)
      terms[i / Rule::terms][i % Rule::terms] = found[i / Rule::terms][i % Rule::terms];
  }

  /// Returns the squared distances.
  KOKKOS_FORCEINLINE_FUNCTION P read(const List& list, int pack, Pairs& pairs) const {
    P values[Tile::records][4];
    SHIFTLESS_UNROLL
    for (int i = 0; i < Tile::records; ++i)
      read_records(list.addresses(pack, tile_.record(i)), values[i]);
    SHIFTLESS_UNROLL
    for (int i = 0; i < Tile::strengths; ++i) pairs.strengths[i] = values[(3 + i) / 4][(3 + i) % 4];
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      pairs.e[axis] = values[0][axis] - target_.place.along[axis];
    return square(pairs.e[0]) + square(pairs.e[1]) + square(pairs.e[2]);
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(const Pairs& pairs, const P* terms) {
    const P(&e)[3] = pairs.e;
    const auto source_of = [&](int vector) SHIFTLESS_INLINED {
      return Source::read([&](int i) SHIFTLESS_INLINED { return pairs.strengths[vector + i]; });
    };
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < Tile::vectors; ++vector) {
      if (vector > 0 && vector >= target_.vectors) break;
      Rule::add(formula_, terms, e, source_of(vector), target_.sums[vector]);
    }
    if constexpr (Tile::with_virial)
      add_pair_virial(field_of<Rule>(formula_, terms, e, source_of(0)), e, target_.source,
                      target_.virial);
  }

  Tile tile_;
  Formula formula_;
  TileTarget<Tile>& target_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
