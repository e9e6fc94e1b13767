#pragma once

#include <Kokkos_Macros.hpp>

#include <cstdint>

namespace shiftless::detail {

/// A number that looks random and depends on the index alone (Vigna's SplitMix64).
KOKKOS_INLINE_FUNCTION std::uint64_t mix_bits(std::uint64_t index) {
  std::uint64_t x = (index + 1) * 0x9E3779B97F4A7C15ULL;
  x = (x ^ x >> 30U) * 0xBF58476D1CE4E5B9ULL;
  x = (x ^ x >> 27U) * 0x94D049BB133111EBULL;
  return x ^ x >> 31U;
}

}  // namespace shiftless::detail
