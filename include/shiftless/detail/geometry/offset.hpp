#pragma once

#include <Kokkos_Macros.hpp>

namespace shiftless::detail {

/// Where a source box is from its target box, in sides: -3 to 3 along each axis.
struct Offset {
  static constexpr int count = 343;
  int x, y, z;

  KOKKOS_FORCEINLINE_FUNCTION static Offset at(int index) {
    return {index % 7 - 3, index / 7 % 7 - 3, index / 49 - 3};
  }
  /// From the lowest child of a box to the one in an octant.
  KOKKOS_FORCEINLINE_FUNCTION static Offset of_octant(int octant) {
    return {octant & 1, octant >> 1 & 1, octant >> 2};
  }
  KOKKOS_FORCEINLINE_FUNCTION int index() const { return ((z + 3) * 7 + y + 3) * 7 + x + 3; }
  KOKKOS_FORCEINLINE_FUNCTION int along(int axis) const {
    return axis == 0 ? x : axis == 1 ? y : z;
  }
  KOKKOS_FORCEINLINE_FUNCTION int squared() const { return x * x + y * y + z * z; }
  KOKKOS_FORCEINLINE_FUNCTION bool adjacent() const { return squared() < 4; }
};

}  // namespace shiftless::detail
