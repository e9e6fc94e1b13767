// What is refused, and in which words.
#pragma once

#include <cfloat>
#include <cstdint>

#include "shiftless/cell.hpp"
#include "shiftless/detail/passes/any_kernel.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/options.hpp"
#include "tree/root.hpp"

namespace shiftless::detail {

/// The first entry of an array that is not a usable number.
struct FirstBad {
  static constexpr Index nowhere = INT64_MAX;
  /// Row * 3 + axis.
  Index place = nowhere;
  double value = 0;

  KOKKOS_FORCEINLINE_FUNCTION void check(double x, Index row, int axis, double limit = DBL_MAX) {
    if (!(std::fabs(x) <= limit)) join({row * 3 + axis, x});
  }

  KOKKOS_INLINE_FUNCTION void join(const FirstBad& other) {
    if (other.place < place) *this = other;
  }

  void require_none(const char* name, const ArrayRef& array, int vector = 0) const;
};

struct CheckedBounds {
  Bounds bounds;
  FirstBad bad;

  KOKKOS_INLINE_FUNCTION void join(const CheckedBounds& other) {
    bounds.join(other.bounds);
    bad.join(other.bad);
  }
};

inline constexpr double greatest_coordinate = 1e300;

inline constexpr int greatest_uniform_depth = 20;

void require_between(const char* name, int value, int least, int most);
void check_options(const Options& options);
void check_cell(const Cell& cell, const KernelTraits& kernel, const Options& options, bool direct);
/// A net charge has no finite potential unless the cell is closed or the kernel screened.
bool needs_neutrality(const Cell& cell, const KernelTraits& kernel);
void check_point_extents(const char* name, const ArrayRef& points, int dimension);
void check_arguments(const Arguments& arguments, Index sources, Index targets, int dimension);

/// Checks the points, and returns their bounds.
template <class Exec>
Bounds checked_bounds(const Exec& exec, const char* name, const ArrayRef& points, int dimension);

}  // namespace shiftless::detail
