// Orders a team's points so that each few in a row lie close together, by halving them again and
// again across their widest extent.
#pragma once

#include <cfloat>

#include "shiftless/detail/geometry/box.hpp"
#include "shiftless/detail/support/lane_bits.hpp"
#include "shiftless/detail/support/launch.hpp"

namespace shiftless::detail {

template <class Exec, int most_points>
class Bisection {
  using P = PackOf<Exec, float>;

 public:
  static constexpr std::size_t scratch() {
    return scratch_bytes<float>(6 * row) + 2 * scratch_bytes<std::uint8_t>(most_points);
  }

  /// `place_of(point, axis)` is between -1 and 1.
  template <class PlaceOf>
  KOKKOS_FORCEINLINE_FUNCTION Bisection(const Team<Exec>& team, std::size_t scratch_of_team,
                                        int points, int in_a_row, const PlaceOf& place_of)
      : keys_(take_scratch<Exec, float>(team, 6 * row, scratch_of_team)) {
    auto* const axis_of = take_scratch<Exec, std::uint8_t>(team, most_points, scratch_of_team);
    auto* const part_of = take_scratch<Exec, std::uint8_t>(team, most_points, scratch_of_team);
    float* spare = keys_ + 3 * row;
    team_for<Exec>(team, points + P::width, [&](int point) SHIFTLESS_INLINED {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        const double place = point < points ? place_of(point, axis) : 0;
        const int slice = static_cast<int>((1 + place) * (0.5 * slices - 1));
        spare[axis * row + point] = keys_[axis * row + point] =
            static_cast<float>(slice * most_points + point);
      }
    });
    barrier<Exec>(team);
    const int rows = divide_up(points, in_a_row);
    for (int halvings = 0; 1 << halvings < rows; ++halvings) {
      const auto part_at = [&](int part) SHIFTLESS_INLINED {
        return Range{(rows * part >> halvings) * in_a_row,
                     lesser((rows * (part + 1) >> halvings) * in_a_row, points)};
      };
      team_for<Exec>(team, 1 << halvings, [&](int index) SHIFTLESS_INLINED {
        const Range part = part_at(index);
        axis_of[index] = widest_axis(part);
        for (int point = part.begin; point < part.end; ++point) part_of[point] = index;
      });
      barrier<Exec>(team);
      team_for<Exec>(team, points, [&](int point) SHIFTLESS_INLINED {
        const int to = rank_of(point, part_at(part_of[point]), axis_of[part_of[point]]);
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis) spare[axis * row + to] = keys_[axis * row + point];
      });
      barrier<Exec>(team);
      float* const ordered = spare;
      spare = keys_;
      keys_ = ordered;
    }
  }

  /// The point at a place of the order.
  KOKKOS_FORCEINLINE_FUNCTION int operator[](int place) const {
    return static_cast<int>(static_cast<unsigned>(keys_[place]) % most_points);
  }

 private:
  /// A key has a point's slice and its number, so no two are equal, and it fits a float.
  static constexpr int slices = (1 << 23) / most_points, row = most_points + 16;

  KOKKOS_FORCEINLINE_FUNCTION int widest_axis(Range part) const {
    float low[3]{FLT_MAX, FLT_MAX, FLT_MAX};
    float high[3]{};
    for (int point = part.begin; point < part.end; ++point) {
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        low[axis] = lesser(low[axis], keys_[axis * row + point]);
        high[axis] = greater(high[axis], keys_[axis * row + point]);
      }
    }
    const float extents[3]{high[0] - low[0], high[1] - low[1], high[2] - low[2]};
    return extents[2] > greater(extents[0], extents[1]) ? 2 : int{extents[1] > extents[0]};
  }

  /// Counting needs no branch, and each point can do it by itself.
  KOKKOS_FORCEINLINE_FUNCTION int rank_of(int point, Range part, int axis) const {
    const float* const keys = keys_ + axis * row;
    const P own = P::splat(keys[point]);
    int rank = part.begin;
    int other = part.begin;
    for (; other + P::width < part.end; other += P::width)
      rank += count_bits(P::load(keys + other).below(own));
    return rank + count_bits(P::load(keys + other).below(own) & lowest_bits(part.end - other));
  }

  float* keys_;
};

}  // namespace shiftless::detail
