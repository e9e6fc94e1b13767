// The packs of a tile that one target has to work on.
#pragma once

#include <type_traits>

#include "shiftless/detail/passes/tile.hpp"

namespace shiftless::detail {

/// Such a formula is zero from its `range_squared` on.
template <class Formula>
inline constexpr bool has_range = false;

inline namespace SHIFTLESS_ISA {

template <class Tile>
class AllPacks {
 public:
  template <class Formula, class SquaredDistance>
  KOKKOS_FORCEINLINE_FUNCTION AllPacks(const Tile& tile, const Formula& /*formula*/,
                                       const SquaredDistance& /*squared_distance*/)
      : size_(tile.size()) {}

  /// In sources. Whole batches may be read.
  KOKKOS_FORCEINLINE_FUNCTION int size() const { return size_; }
  /// The place in the tile of a pack, given that among the live ones.
  KOKKOS_FORCEINLINE_FUNCTION int operator[](int first) const { return first; }

 private:
  int size_;
};

/// Only a sixth of a box's neighbourhood is in range of a point, and most packs lie wholly outside.
/// They are listed without a branch, since no processor could predict it.
template <class Tile>
class PacksInRange {
  using P = typename Tile::P;

 public:
  template <class Formula, class SquaredDistance>
  KOKKOS_FORCEINLINE_FUNCTION PacksInRange(const Tile& tile, const Formula& formula,
                                           const SquaredDistance& squared_distance) {
    const P range_squared = formula.range_squared;
    constexpr int of_word = 64 * P::width;
    unsigned live = 0;
    for (int start = 0; start < tile.size(); start += of_word) {
      std::uint64_t packs = 0;
      for (int end = lesser(start + of_word, tile.empty_pack()); end > start;) {
        SHIFTLESS_UNROLL
        for (int b = 0; b < Tile::batch; ++b) {
          end -= P::width;
          packs += packs + std::uint64_t{squared_distance(end).below(range_squared) != 0};
        }
      }
      for (; packs != 0; packs &= packs - 1) places_[live++] = start + lowest_bit(packs) * P::width;
    }
    size_ = static_cast<int>(live) * P::width;
    SHIFTLESS_UNROLL
    for (int b = 0; b < Tile::batch - 1; ++b) places_[live + b] = tile.empty_pack();
  }

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return size_; }
  KOKKOS_FORCEINLINE_FUNCTION int operator[](int first) const {
    return places_[static_cast<unsigned>(first) / P::width];
  }

 private:
  int places_[Tile::capacity / P::width + Tile::batch];
  int size_;
};

/// The threads of a GPU would gain nothing, since they go in step.
template <class Tile, class Formula>
using LivePacks = std::conditional_t<(has_range<Formula> && Tile::P::width > 1), PacksInRange<Tile>,
                                     AllPacks<Tile>>;

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
