// The places of a tile that are within some distance of a target. They are listed without a branch,
// since no processor could predict it.
#pragma once

#include <cstdint>
#include <limits>

#include "shiftless/detail/pairs/tile.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Tile>
class SourcesInRange {
  using P = typename Tile::P;
  using Real = typename P::value_type;

 public:
  /// May list a few more, which only rounding keeps out of range. Past the last source, whole
  /// batches may be read, and have a place without strength.
  KOKKOS_FORCEINLINE_FUNCTION SourcesInRange(const Tile& tile, const double (&target)[3],
                                             double range_squared) {
    Bits in_range[Tile::capacity / Tile::batch_size];
    const int batches = divide_up(tile.size(), int{Tile::batch_size});
    mark(tile, batches, target, range_squared, in_range);

    // In a loop of its own, since a processor may hold back all loads until it knows where the
    // stores before them go.
    Entries first = Entries::splat(0);
    std::size_t count = 0;
    for (int batch = 0; batch < batches; ++batch) {
      std::size_t bytes[Tile::batch_size / 8];
      std::size_t counts[Tile::batch_size / 8];
      SHIFTLESS_UNROLL
      for (int i = 0; i < Tile::batch_size / 8; ++i) {
        bytes[i] = in_range[batch] >> 8 * i & 255U;
        counts[i] = set_bits.count[bytes[i]];
      }
      SHIFTLESS_UNROLL
      for (int i = 0; i < Tile::batch_size / 8; ++i) {
        (Entries::load(set_bits.which[bytes[i]]) + first).store(entries_ + count);
        count += counts[i];
        first = (first + Entries::splat(8 * unit)).in_register();
      }
    }
    SHIFTLESS_UNROLL
    for (int i = 0; i < Tile::batch_size; i += 8)
      Entries::splat(tile.size() * unit).store(entries_ + count + i);
    packs_ = static_cast<int>(divide_up<std::size_t>(count, P::width));
  }

  KOKKOS_FORCEINLINE_FUNCTION int packs() const { return packs_; }
  KOKKOS_FORCEINLINE_FUNCTION int place(int i) const { return entries_[i] / unit; }

  /// For each lane of a pack, its own among the records of all places.
  KOKKOS_FORCEINLINE_FUNCTION auto addresses(int pack, Real* records) const {
    const std::uint16_t* entries = entries_ + Index{pack} * P::width;
    return [=](int lane) SHIFTLESS_INLINED { return records + Index{entries[lane]} * (4 / unit); };
  }

 private:
  /// An entry counts eight bytes of records, which is the widest step that an address can scale by.
  static constexpr int unit = 4 * sizeof(Real) / 8;
  static constexpr SetBits<unit> set_bits{};
  using Entries = Pack<std::uint16_t, 8>;

  using Bits = std::uint64_t;

  KOKKOS_FORCEINLINE_FUNCTION static void mark(const Tile& tile, int batches,
                                               const double (&target)[3], double range_squared,
                                               Bits* in_range) {
    // With the squares multiplied out, a distance takes half the steps.
    constexpr double rounding = 64 * std::numeric_limits<Real>::epsilon();
    const double of_target = square(target[0]) + square(target[1]) + square(target[2]);
    const P limit = range_squared * (1 + rounding) - of_target * (1 - rounding);
    const P factors[3] = {-2 * target[0], -2 * target[1], -2 * target[2]};
    for (Index batch = 0; batch < batches; ++batch) {
      Bits bits = 0;
      SHIFTLESS_UNROLL
      for (int bit = 0; bit < Tile::batch_size; bit += P::width) {
        const Index i = batch * Tile::batch_size + bit;
        P sum = tile.squared_norm(i);
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) sum += factors[axis] * tile.position(axis, i);
        bits |= Bits{sum.below(limit)} << bit;
      }
      in_range[batch] = bits;
    }
  }

  std::uint16_t entries_[Tile::capacity + Tile::batch_size];
  int packs_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
