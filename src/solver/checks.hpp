// What is refused, and in which words.
#pragma once

#include "geometry/bounds.hpp"
#include "geometry/layout.hpp"
#include "shiftless/cell.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/support/launch.hpp"
#include "shiftless/options.hpp"

namespace shiftless::detail {

inline constexpr int greatest_uniform_depth = 20;

void require_between(const char* name, int value, int least, int most);
void check_options(const Options& options);
void check_cell(const Cell& cell, const KernelTraits& kernel, const Options& options);
void check_point_extents(const char* name, const ArrayRef& points, int dimension);
void check_arguments(const Arguments& arguments, Index sources, Index targets,
                     const KernelTraits& kernel);
void check_softening_in_cell(const PointSummary& points, const KernelTraits& kernel);
void check_for_virial(const KernelTraits& kernel, bool targets_are_sources);
/// Of the latest evaluation.
void check_vector(int vector, std::size_t vectors);

/// Checks the points, and returns their bounds.
template <class Exec>
Bounds checked_bounds(const Exec& exec, const char* name, const ArrayRef& points, int dimension) {
  check_point_extents(name, points, dimension);
  return bounds_of(exec, name, points, dimension);
}

}  // namespace shiftless::detail
