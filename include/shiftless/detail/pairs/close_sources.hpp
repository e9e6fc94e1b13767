// The places in a tile that one target has left out. They are noted, and not found again later,
// because a compiler may round the same distance differently in two places.
#pragma once

#include <cstdint>

#include "shiftless/detail/support/lane_bits.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// One bit of a word stands for each batch of a tile.
inline constexpr int most_batches = 64;

template <int batch_size>
class CloseSources {
 public:
  KOKKOS_FORCEINLINE_FUNCTION CloseSources() {
    SHIFTLESS_UNROLL
    for (int i = 0; i < (by_place ? batch_size : 0); ++i) words_[i] = 0;
  }

  /// Bit i stands for place first + i. All are in one batch.
  KOKKOS_FORCEINLINE_FUNCTION void add(int first, std::uint64_t bits) {
    const int batch = first / batch_size;
    const std::uint64_t places = bits << (first % batch_size);
    if constexpr (by_place) {
      SHIFTLESS_UNROLL
      for (int i = 0; i < batch_size; ++i) words_[i] |= (places >> i & 1U) << batch;
    } else {
      words_[batch] = (batches_ >> batch & 1U) == 0 ? places : words_[batch] | places;
    }
    batches_ |= std::uint64_t{1} << batch;
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each(const Visit& visit) const {
    for (std::uint64_t batches = batches_; batches != 0; batches &= batches - 1) {
      const int batch = lowest_bit(batches);
      for (std::uint64_t places = places_in(batch); places != 0; places &= places - 1)
        visit(batch * batch_size + lowest_bit(places));
    }
  }

 private:
  /// A GPU's short batches get a word for each place, whose fixed index keeps it in a register.
  static constexpr bool by_place = batch_size <= 4;

  KOKKOS_FORCEINLINE_FUNCTION std::uint64_t places_in(int batch) const {
    std::uint64_t places = by_place ? 0 : words_[batch];
    SHIFTLESS_UNROLL
    for (int i = 0; i < (by_place ? batch_size : 0); ++i) places |= (words_[i] >> batch & 1U) << i;
    return places;
  }

  std::uint64_t batches_ = 0;
  std::uint64_t words_[by_place ? batch_size : most_batches];
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
