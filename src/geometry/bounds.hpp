#pragma once

#include "geometry/root.hpp"

namespace shiftless::detail {

/// Refuses, under the given name, a coordinate that is no usable number.
template <class Exec>
Bounds bounds_of(const Exec& exec, const char* name, const ArrayRef& points, int dimension);

}  // namespace shiftless::detail
