// The sources of the 4 x 4 x 4 boxes around a family, copied into a team's scratch memory to be
// searched. Lengths are in sides of the boxes, from the family's centre.
#pragma once

#include "geometry/clusters.hpp"
#include "shiftless/detail/support/lane_bits.hpp"
#include "shiftless/detail/support/read_pack.hpp"

namespace shiftless::detail {

struct BoxesAround {
  static constexpr int along = 4, count = along * along * along;

  Span<const Box> boxes;
  Span<const Partner> partners;

  /// x runs fastest.
  KOKKOS_FORCEINLINE_FUNCTION Range sources_at(int parent, int place) const {
    const int x = place % along + 1;
    const int y = place / along % along + 1;
    const int z = place / along / along + 1;
    const int slot = Slots::at({(x >> 1) - 1, (y >> 1) - 1, (z >> 1) - 1});
    const Partner uncle = partners[Index{parent} * Slots::count + slot];
    if (uncle.relation() != Relation::split) return {};
    const int box = boxes[uncle.box()].child_in((x & 1) | (y & 1) << 1 | (z & 1) << 2);
    return box < 0 ? Range{} : boxes[box].sources;
  }
};

template <class Exec>
class Neighbourhood {
  using P = PackOf<Exec, float>;
  using Entries = Pack<int, P::width>;
  using Wide = PackOf<Exec, double>;
  static constexpr int along = BoxesAround::along;

 public:
  /// A search writes up to so many entries past those that it finds.
  static constexpr int overrun = P::width;

  static std::size_t scratch(int capacity) {
    return scratch_bytes<float>(4 * row_for(capacity)) + scratch_bytes<int>(row_for(capacity)) +
           scratch_bytes<int>(2 * BoxesAround::count + 1);
  }

  KOKKOS_FORCEINLINE_FUNCTION Neighbourhood(const Team<Exec>& team, std::size_t scratch_of_team,
                                            int capacity, const BoxesAround& around, int parent,
                                            const Points& sources, double inverse_side)
      : row_(row_for(capacity)),
        rows_(take_scratch<Exec, float>(team, 4 * row_, scratch_of_team)),
        sources_(take_scratch<Exec, int>(team, row_, scratch_of_team)),
        starts_(take_scratch<Exec, int>(team, 2 * BoxesAround::count + 1, scratch_of_team)) {
    int* const first_source = starts_ + BoxesAround::count + 1;
    team_for<Exec>(team, BoxesAround::count, [&](int place) SHIFTLESS_INLINED {
      const Range of_box = around.sources_at(parent, place);
      first_source[place] = of_box.begin;
      starts_[place + 1] = of_box.size();
    });
    barrier<Exec>(team);
    team_for<Exec>(team, 1, [&](int /*one*/) SHIFTLESS_INLINED {
      starts_[0] = 0;
      for (int place = 0; place < BoxesAround::count; ++place) starts_[place + 1] += starts_[place];
    });
    barrier<Exec>(team);
    const Box& center = around.boxes[parent];
    // Whole packs are copied, and the next box overwrites the lanes past the last source.
    team_for<Exec>(team, BoxesAround::count, [&](int place) SHIFTLESS_INLINED {
      const Range rest{first_source[place], static_cast<int>(sources.size())};
      for (int pack = 0; pack * Wide::width < starts_[place + 1] - starts_[place]; ++pack)
        copy(sources, rest, pack, starts_[place] + pack * Wide::width, center, inverse_side);
    });
    barrier<Exec>(team);
  }

  /// Lists the sources within one side of any of the targets, and those that only rounding keeps
  /// out, for as long as they have `room`. Returns how many there are.
  template <int count>
  KOKKOS_FORCEINLINE_FUNCTION int search(const float (&targets)[count][3], const Shells shells,
                                         int* entries, int room) const {
    constexpr float rounding = 2e-5F, reach_squared = 1 + rounding;
    float low[3]{FLT_MAX, FLT_MAX, FLT_MAX};
    float high[3]{-FLT_MAX, -FLT_MAX, -FLT_MAX};
    // With the squares multiplied out, a distance takes half the steps.
    P factors[count][3];
    P starts[count];
    SHIFTLESS_UNROLL
    for (int i = 0; i < count; ++i) {
      const auto& [x, y, z] = targets[i];
      starts[i] = P::splat(reach_squared - (x * x + y * y + z * z));
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        factors[i][axis] = P::splat(2 * targets[i][axis]);
        low[axis] = lesser(low[axis], targets[i][axis]);
        high[axis] = greater(high[axis], targets[i][axis]);
      }
    }

    const P outermost = P::splat(static_cast<float>(1 + shells.within(1.0)));
    const P per_square = P::splat(static_cast<float>(shells.per_square()));

    Range runs[along * along]{};
    const int run_count = find_runs(low, high, reach_squared, runs);
    int found = 0;
    // One loop over all runs keeps a GPU's threads together, whose runs differ in length.
    Range left = runs[0];
    for (int run = 0; run < run_count;) {
      do {
        const int place = left.begin;
        const P source[4]{P::load(at(0, place)), P::load(at(1, place)), P::load(at(2, place)),
                          P::load(at(3, place))};
        P nearest = -HUGE_VAL;
        SHIFTLESS_UNROLL
        for (int i = 0; i < count; ++i) {
          const P nearness = starts[i] + factors[i][0] * source[0] + factors[i][1] * source[1] +
                             factors[i][2] * source[2];
          nearest = i == 0 ? nearness : nearest.at_least(nearness);
        }
        unsigned near = source[3].below(nearest);
        if constexpr (P::width > 1) near &= lowest_bits(lesser(left.size(), int{P::width}));
        const P shell = outermost - (nearest - source[3]) * per_square;
        const Entries of_shell = shell.clamped(0, Shells::last).template as<int>();
        const Entries entry = Entries::of(Entries::load(sources_ + place).lanes |
                                          of_shell.lanes << Shells::source_bits);
        if (found + P::width <= room) store_chosen(entry, near, entries + found);
        found += count_bits(near);
        left.begin += P::width;
      } while (!Shape<Exec>::gpu && left.size() > 0);
      if (left.size() <= 0) left = runs[lesser(++run, run_count - 1)];
    }
    return found;
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static int row_for(int capacity) {
    return round_up(capacity, 32) + 16;
  }

  /// A pack has one number of several sources. A GPU loads all four of one source at once.
  KOKKOS_FORCEINLINE_FUNCTION float* at(int number, int place) const {
    return P::width > 1 ? rows_ + number * row_ + place : rows_ + 4 * place + number;
  }

  KOKKOS_FORCEINLINE_FUNCTION void copy(const Points& sources, Range rest, int pack, int to,
                                        const Box& center, double inverse_side) const {
    Pack<float, Wide::width> squared_norm = 0;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const Wide x = read_pack<Wide>(sources.axis[axis], rest, pack, 1);
      const Wide within = opaque(x - center.center[axis].high) - center.center[axis].low;
      const auto narrow = (within * inverse_side).template as<float>();
      narrow.store(at(axis, to));
      squared_norm += narrow * narrow;
    }
    squared_norm.store(at(3, to));
    using Indices = Pack<int, Wide::width>;
    (Indices::generate([](int lane) { return lane; }) +
     Indices::splat(rest.begin + pack * Wide::width))
        .store(sources_ + to);
  }

  /// Of each row of boxes along x, the part that is within reach of some bounds.
  KOKKOS_FORCEINLINE_FUNCTION int find_runs(const float (&low)[3], const float (&high)[3],
                                            float reach_squared, Range* runs) const {
    float gaps[3][along];
    SHIFTLESS_UNROLL
    for (int i = 0; i < 3 * along; ++i) {
      const int axis = i / along;
      const auto face = static_cast<float>(i % along - 2);
      gaps[axis][i % along] =
          square(greater(greater(face - high[axis], low[axis] - face - 1), 0.0F));
    }
    int count = 0;
    SHIFTLESS_UNROLL
    for (int row = 0; row < along * along; ++row) {
      const float left = reach_squared - gaps[1][row % along] - gaps[2][row / along];
      // The targets are in the two boxes in the middle.
      runs[count] = {starts_[along * row + int{gaps[0][0] > left}],
                     starts_[along * row + along - int{gaps[0][along - 1] > left}]};
      count += int{left >= 0 && runs[count].size() > 0};
    }
    return count;
  }

  int row_;
  /// x, y, z and the squared norm.
  float* rows_;
  int* sources_;
  /// Of each box.
  int* starts_;
};

}  // namespace shiftless::detail
