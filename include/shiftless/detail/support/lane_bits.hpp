// What is done with a bit for each lane of a pack.
#pragma once

#include <cstdint>

#include "shiftless/detail/support/pack.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

KOKKOS_FORCEINLINE_FUNCTION int lowest_bit(std::uint64_t bits) {
#ifdef __CUDA_ARCH__
  return __ffsll(static_cast<long long>(bits)) - 1;
#else
  return __builtin_ctzll(bits);
#endif
}

template <class Unsigned>
KOKKOS_FORCEINLINE_FUNCTION int count_bits(Unsigned bits) {
#ifdef __CUDA_ARCH__
  return sizeof bits > 4 ? __popcll(bits) : __popc(bits);
#else
  return sizeof bits > 4 ? __builtin_popcountll(bits) : __builtin_popcount(bits);
#endif
}

KOKKOS_FORCEINLINE_FUNCTION unsigned lowest_bits(int count) { return (1U << count) - 1; }

/// For each byte: which of its bits are set, in some unit, and how many.
template <int unit>
struct SetBits {
  alignas(16) std::uint16_t which[256][8]{};
  std::uint8_t count[256]{};

  constexpr SetBits() {
    for (int byte = 0; byte < 256; ++byte) {
      for (int bit = 0; bit < 8; ++bit) {
        if ((byte >> bit & 1) == 1) which[byte][count[byte]++] = unit * bit;
      }
    }
  }
};

/// Copies the values whose bits are set, without gaps or branches. It may write `width` in all.
template <class T, int width>
KOKKOS_FORCEINLINE_FUNCTION void store_chosen(const Pack<T, width>& values, unsigned bits, T* to) {
#if SHIFTLESS_PACK_BYTES == 64
  if constexpr (sizeof(values) == 64) {
    const auto all = reinterpret_cast<__m512i>(values.lanes);
    return _mm512_storeu_si512(to, width == 16 ? _mm512_maskz_compress_epi32(bits, all)
                                               : _mm512_maskz_compress_epi64(bits, all));
  }
#elif SHIFTLESS_PACK_BYTES == 32
  if constexpr (sizeof(values) == 32 && width == 8) {
    static constexpr SetBits<1> set_bits{};
    const __m256i lanes =
        _mm256_cvtepu16_epi32(*reinterpret_cast<const __m128i*>(set_bits.which[bits]));
    return _mm256_storeu_si256(
        reinterpret_cast<__m256i*>(to),
        _mm256_permutevar8x32_epi32(reinterpret_cast<__m256i>(values.lanes), lanes));
  }
#endif
  SHIFTLESS_UNROLL
  for (int lane = 0; lane < width; ++lane) {
    *to = values[lane];
    to += bits >> lane & 1U;
  }
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
