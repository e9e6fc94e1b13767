// The interactions. A team takes a tile of target boxes, which stay in cache, and for each offset
// multiplies all their partners' moments by that offset's two thin matrices.
#pragma once

#include <cstdint>

#include "operators/level_operators.hpp"
#include "shiftless/detail/tree/box.hpp"
#include "support/thin_product.hpp"

namespace shiftless::detail {

template <class Exec, class Real>
struct OffsetProducts {
  static constexpr int greatest_tile = Shape<Exec>::gpu ? 64 : 256;
  /// Offsets whose pairs are listed at once, each by one thread.
  static constexpr int listed = Shape<Exec>::team_size;
  /// Pairs that pass through both matrices before the next ones start.
  static constexpr int batch = 3 * ThinProduct<Exec, Real, true>::group;

  FactorTables<Real> factors;
  Span<const Box> boxes;
  Span<const Partner> partners;
  Range range;
  Span<const Real> moments;
  Span<Real> forms;
  int stride;
  int tile = 0;

  void launch(const Exec& exec) {
    if (factors.offsets.empty()) return;
    tile = lesser(greater(range.size() / (8 * exec.concurrency()), 32), int{greatest_tile});
    const std::size_t scratch = scratch_bytes<Real>(batch * factors.greatest_rank) +
                                scratch_bytes<int>(listed) +
                                scratch_bytes<std::uint8_t>(greatest_tile) +
                                scratch_bytes<std::uint8_t>(listed * greatest_tile);
    for_each_team("shiftless::interact", exec, divide_up(range.size(), tile), scratch, *this);
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    Real* between = take_scratch<Exec, Real>(team, batch * factors.greatest_rank);
    int* counts = take_scratch<Exec, int>(team, listed);
    auto* own_slots = take_scratch<Exec, std::uint8_t>(team, greatest_tile);
    auto* lists = take_scratch<Exec, std::uint8_t>(team, listed * greatest_tile);
    const int first = range.begin + team.league_rank() * tile;
    const int size = lesser(tile, range.end - first);
    const Span<const Partner> slots =
        partners.part(Index{first} * Slots::count, Index{size} * Slots::count);
    team_for<Exec>(team, size, [&](int i) {
      own_slots[i] = static_cast<std::uint8_t>(Slots::of_offset(boxes[first + i], 0, 0, 0));
    });

    const int offsets = static_cast<int>(factors.offsets.size());
    for (int start = 0; start < offsets; start += listed) {
      const int in_round = lesser(offsets - start, int{listed});
      barrier<Exec>(team);
      team_for<Exec>(team, in_round, [&](int i) {
        counts[i] = list_targets(factors.offsets[start + i].offset, slots, own_slots, size,
                                 lists + i * greatest_tile);
      });
      barrier<Exec>(team);
      for (int i = 0; i < in_round; ++i) {
        const OffsetFactors f = factors.offsets[start + i];
        const int step = Slots::at(f.offset.x, f.offset.y, f.offset.z);
        for (int done = 0; done < counts[i]; done += batch) {
          const std::uint8_t* targets = lists + i * greatest_tile + done;
          const int count = lesser(counts[i] - done, int{batch});
          const auto source = [&](int c) {
            const Partner partner = slots[targets[c] * Slots::count + own_slots[targets[c]] + step];
            return moments.column(partner.box(), stride).data();
          };
          const auto middle = [&](int c) { return between + c * f.padded_rank; };
          const auto form = [&](int c) { return forms.column(first + targets[c], stride).data(); };
          ThinProduct<Exec, Real, false>::apply(
              team, {&factors.values[f.right], f.padded_rank, f.source_length}, count, source,
              middle);
          barrier<Exec>(team);
          ThinProduct<Exec, Real, true>::apply(
              team, {&factors.values[f.left], f.target_length, f.rank}, count, middle, form);
          barrier<Exec>(team);
        }
      }
    }
  }

 private:
  /// An offset of 3 along an axis is within the slots only for a lower child, and -3 for an upper.
  KOKKOS_FORCEINLINE_FUNCTION static std::uint64_t own_slots_that_reach(Offset offset) {
    std::uint64_t bits = 0;
    SHIFTLESS_UNROLL
    for (int octant = 0; octant < 8; ++octant) {
      const int x = octant % 2, y = octant / 2 % 2, z = octant / 4;
      const bool reaches = offset.x != 6 * x - 3 && offset.y != 6 * y - 3 && offset.z != 6 * z - 3;
      bits |= std::uint64_t{reaches} << Slots::at(x, y, z);
    }
    return bits;
  }

  /// Free of branches, which no processor could predict.
  KOKKOS_FORCEINLINE_FUNCTION static int list_targets(Offset offset, Span<const Partner> slots,
                                                      const std::uint8_t* own_slots, int size,
                                                      std::uint8_t* list) {
    const std::uint64_t reaching = own_slots_that_reach(offset);
    const int step = Slots::at(offset.x, offset.y, offset.z);
    int count = 0;
    for (int i = 0; i < size; ++i) {
      const int reaches = static_cast<int>(reaching >> (own_slots[i] - Slots::at(2, 2, 2)) & 1U);
      // A box is never its own far partner.
      const Partner partner = slots[i * Slots::count + own_slots[i] + step * reaches];
      list[count] = static_cast<std::uint8_t>(i);
      count += int{partner.relation() == Relation::far};
    }
    return count;
  }
};

}  // namespace shiftless::detail
