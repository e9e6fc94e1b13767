// Which targets the sources in a tile are, so that they can be given their share of each pair.
#pragma once

#include "shiftless/detail/pairs/pair_job.hpp"
#include "shiftless/detail/support/launch.hpp"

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

  /// The place that a target has, if that is among the first that were noted, or -1.
  KOKKOS_FORCEINLINE_FUNCTION int place_in_first_run(int target) const {
    if (count_ == 0) return -1;
    const int place = target - runs_[0].shift;
    return place >= 0 && place < runs_[0].places.end ? place : -1;
  }

  /// Adds what the tile has collected, in units of `factor` and of a length, and starts anew.
  template <int gradient_axes, class Tile>
  KOKKOS_FORCEINLINE_FUNCTION void deliver([[maybe_unused]] const Tile& tile,
                                           [[maybe_unused]] double factor,
                                           [[maybe_unused]] double inverse_length,
                                           [[maybe_unused]] Span<Field> fields) {
    if constexpr (mutual) {
      for (int i = 0; i < count_; ++i) {
        const auto [places, shift] = runs_[i];
        add<gradient_axes>(tile, places, factor, inverse_length,
                           fields.part(places.begin + shift, places.size()).data());
      }
      count_ = 0;
    }
  }

 private:
  struct Run {
    Range places;
    int shift;
  };

  template <int gradient_axes, class Tile>
  SHIFTLESS_OUT_OF_LINE static void add(const Tile& tile, Range places, double factor,
                                        double inverse_length, Field* fields) {
    const auto* potential = tile.reaction(0);
    const auto row = tile.reaction(1) - potential;
    const auto of_length = [&](int part) {
      return part == 0 ? 1 : part <= gradient_axes ? -inverse_length : 0;
    };
    // A field is one pack where the processor has them so wide, and else two.
    constexpr int width = lesser(native_width<double>, 4);
    using Part = Pack<double, width>;
    using Given = Pack<typename Tile::P::value_type, width>;
    for (int first = 0; first < 4; first += width) {
      const Part lengths = Part::generate([&](int lane) { return of_length(first + lane); });
      const auto add_at = [&](int place, const Given& given) SHIFTLESS_INLINED {
        double* sums = &fields[place - places.begin].potential + first;
        (Part::load(sums) + (given.template as<double>() * factor).in_register() * lengths)
            .store(sums);
      };
      int place = places.begin;
      if constexpr (width == 4 && !Tile::in_records) {
        for (; place + 4 <= places.end; place += 4) {
          Given four[4];
          SHIFTLESS_UNROLL
          for (int part = 0; part < 4; ++part)
            four[part] = Given::load(potential + part * row + place);
          Given::transpose(four);
          SHIFTLESS_UNROLL
          for (int i = 0; i < 4; ++i) add_at(place + i, four[i]);
        }
      }
      for (; place < places.end; ++place) {
        const auto of_row = [&](int lane) { return potential[(first + lane) * row + place]; };
        add_at(place, Tile::in_records ? Given::load(potential + 4 * place + first)
                                       : Given::generate(of_row));
      }
    }
  }

  int count_ = 0;
  Run runs_[mutual ? Slots::own + 1 : 1];
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
