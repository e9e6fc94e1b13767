// Which targets the sources in a tile are, so that they can be given their share of each pair.
#pragma once

#include "shiftless/detail/pairs/exact_pair.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <bool mutual>
class Reactions {
 public:
  /// Some places of the tile are the targets from `first_target` on.
  KOKKOS_FORCEINLINE_FUNCTION void note(Range places, int first_target) {
    if constexpr (mutual) runs_[count_++] = {places, first_target - places.begin};
  }

  /// The target that a place is, or -1.
  KOKKOS_INLINE_FUNCTION int target_at(int place) const {
    for (int i = 0; i < count_; ++i) {
      if (place >= runs_[i].places.begin && place < runs_[i].places.end)
        return place + runs_[i].shift;
    }
    return -1;
  }

  /// Adds what the tile has collected, in units of `factor` and of a length.
  template <class Tile>
  KOKKOS_FORCEINLINE_FUNCTION void deliver(const Tile& tile, double factor, double inverse_length,
                                           const Fields& fields) const {
    for (int i = 0; i < count_; ++i)
      add<typename Tile::Rows, typename Tile::Result>(tile, runs_[i], factor, inverse_length,
                                                      fields);
  }

  KOKKOS_FORCEINLINE_FUNCTION void clear() { count_ = 0; }

 private:
  struct Run {
    Range places;
    int shift;
  };

  template <class Rows, class Result>
  SHIFTLESS_OUT_OF_LINE static void add(const Rows tile, Run run, double factor,
                                        double inverse_length, const Fields fields) {
    // Four numbers are one pack where the processor has them so wide, and else two.
    constexpr int width = lesser(native_width<double>, 4);
    constexpr int in_packs = Result::size / width * width;
    using Part = Pack<double, width>;
    using Given = Pack<typename Rows::P::value_type, width>;
    const auto [begin, end] = run.places;
    SHIFTLESS_UNROLL
    for (int first = 0; first < in_packs; first += width) {
      const auto of_power = [&](int power) {
        return Part::generate(
            [&](int lane) { return Result::power_of(first + lane) >= power ? inverse_length : 1; });
      };
      const Part once = of_power(1);
      const Part twice = of_power(2);
      const auto add_at = [&](int place, const Given& given) SHIFTLESS_INLINED {
        double* sums = &fields.number(place + run.shift, 0, first);
        Part value = opaque(given.template as<double>() * factor);
        if (Result::power_of(first + width - 1) > 1) value = opaque(value * twice);
        (Part::load(sums) + value * once).store(sums);
      };
      int place = begin;
      if constexpr (width == 4) {
        for (; place + 4 <= end; place += 4) {
          Given four[4];
          SHIFTLESS_UNROLL
          for (int i = 0; i < 4; ++i) four[i] = Given::load(tile.reaction(first + i) + place);
          Given::transpose(four);
          SHIFTLESS_UNROLL
          for (int i = 0; i < 4; ++i) add_at(place + i, four[i]);
        }
      }
      for (; place < end; ++place) {
        const auto of_row = [&](int lane) { return tile.reaction(first + lane)[place]; };
        add_at(place, Given::generate(of_row));
      }
    }
    for (int place = begin; place < end && in_packs < Result::size; ++place) {
      SHIFTLESS_UNROLL
      for (int i = in_packs; i < Result::size; ++i)
        fields.number(place + run.shift, 0, i) +=
            in_callers_units<Result, double>(tile.reaction(i)[place], i, factor, inverse_length);
    }
  }

  int count_ = 0;
  Run runs_[mutual ? Slots::own : 1];
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
