// The innermost loop of a formula with a range, on a CPU. Only a sixth of a box's neighbourhood is
// in range of a point, so those sources are first picked out into full packs.
#pragma once

#include "shiftless/detail/pairs/close_sources.hpp"
#include "shiftless/detail/pairs/sources_in_range.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// It is used like `TileSum`, for a radial formula that is zero from its `range_squared` on.
template <class Tile, class Formula, bool with_virial>
class RangeSum {
  using P = typename Tile::P;

 public:
  static constexpr int gradient_axes = 3;

  FieldOf<P> sums[Tile::vectors];
  SymmetricOf<P> virial;

  KOKKOS_FORCEINLINE_FUNCTION RangeSum(const Tile& tile, const Formula& formula, int vectors,
                                       const double (&target)[3], double target_charge)
      : tile_(tile),
        formula_(formula),
        vectors_(vectors),
        target_(target),
        target_charge_(target_charge) {}

  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void run(const P& close, const OnClose& on_close) {
    const List list(tile_, target_, formula_.range_squared);
    for (int first = 0; first < list.packs(); first += stretch) {
      const int packs = lesser(list.packs() - first, int{stretch});
      // Short loops overlap more of their latencies, and keep their sums in registers.
      Pairs pairs[stretch];
      P r2[stretch];
      for (int i = 0; i < round_up(packs, int{batch}); ++i) r2[i] = read(list, first + i, pairs[i]);
      for (int i = 0; i < packs; i += batch) {
        const auto on_lane = [&](int lane) { on_close(list.place((first + i) * P::width + lane)); };
        prepare(r2 + i, close, on_lane, pairs + i);
      }
      for (int i = 0; i < packs; ++i) add(list, first + i, pairs[i]);
    }
  }

 private:
  static constexpr int batch = 2, stretch = 16;
  static constexpr int slopes = Tile::dipoles ? 2 : 1;
  using List = SourcesInRange<Tile>;
  using Terms = PairTerms<Tile::dipoles, Formula, P>;

  struct Pairs {
    /// The source minus the target.
    P e[3];
    P strengths[Tile::strengths];
    P terms[1 + slopes];
  };

  /// Finds the terms of a batch from its squared distances. Those of close pairs are zero.
  template <class OnClose>
  KOKKOS_FORCEINLINE_FUNCTION void prepare(const P* distances, const P& close,
                                           const OnClose& on_close, Pairs* pairs) const {
    P r2[batch];
    std::uint64_t close_lanes = 0;
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      r2[b] = distances[b];
      close_lanes |= std::uint64_t{r2[b].below(close)} << (b * P::width);
    }
    if (__builtin_expect(close_lanes != 0, 0)) {
      for (P& x : r2) x = x.if_below(close, formula_.range_squared, x);
      for (; close_lanes != 0; close_lanes &= close_lanes - 1) on_close(lowest_bit(close_lanes));
    }
    Terms terms[batch];
    prepare_each(terms, formula_, r2);
    SHIFTLESS_UNROLL
    for (int b = 0; b < batch; ++b) {
      SHIFTLESS_UNROLL
      for (int i = 0; i <= slopes; ++i) pairs[b].terms[i] = terms[b].parts[i];
    }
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
    for (int axis = 0; axis < 3; ++axis) pairs.e[axis] = values[0][axis] - target_[axis];
    return square(pairs.e[0]) + square(pairs.e[1]) + square(pairs.e[2]);
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(const List& list, int pack, const Pairs& pairs) {
    Terms terms{};
    SHIFTLESS_UNROLL
    for (int i = 0; i <= slopes; ++i) terms.parts[i] = pairs.terms[i];
    const auto field_of = [&](const P& charge) SHIFTLESS_INLINED {
      Strength<P> source{charge, {}};
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < (Tile::dipoles ? 3 : 0); ++axis)
        source.dipole[axis] = pairs.strengths[1 + axis];
      return terms.field(formula_, pairs.e, source);
    };
    SHIFTLESS_UNROLL
    for (int vector = 0; vector < Tile::vectors; ++vector) {
      if (vector > 0 && vector >= vectors_) break;
      sums[vector].add(field_of(pairs.strengths[vector]));
    }
    if constexpr (with_virial) {
      // A pair with a reaction stands for that too.
      const P& charge = pairs.strengths[0];
      const P both =
          Tile::mutual ? list.if_before(pack, tile_.reacting(), charge + charge, charge) : charge;
      virial.add_product(field_of(both).gradient, pairs.e);
    }
    if constexpr (Tile::mutual) {
      const auto [potential, pull] = field_of(target_charge_);
      P reaction[4] = {potential, pull[0], pull[1], pull[2]};
      write_records<true>(list.addresses(pack, tile_.reaction(0)), reaction);
    }
  }

  Tile tile_;
  Formula formula_;
  int vectors_;
  const double (&target_)[3];
  P target_charge_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
