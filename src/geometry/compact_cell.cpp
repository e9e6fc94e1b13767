#include "geometry/compact_cell.hpp"

#include <algorithm>

namespace shiftless::detail {

CompactCell::CompactCell(const Lattice& lattice, const FilledStretches& filled, double range,
                         int dimension)
    : compact_(lattice), map_{lattice, {}, {}, {}} {
  compact_.periodic_axes = dimension;
  for (int axis = 0; axis < 3; ++axis) {
    const int first = static_cast<int>(pieces_.size());
    if (axis < dimension) {
      close_gaps_along(axis, filled.along[axis],
                       (range + filled.drift) * lattice.steps_per_length(axis));
      compact_.filled.low[axis] = 0, compact_.filled.high[axis] = 1;
    } else {
      pieces_.push_back({HUGE_VAL, 0});
    }
    map_.of_axis[axis] = {first, static_cast<int>(pieces_.size())};
    for (double& x : compact_.vectors[axis]) x *= periods_[axis];
    for (double& x : compact_.duals[axis]) x /= periods_[axis];
  }
}

void CompactCell::close_gaps_along(int axis, std::vector<Stretch> stretches, double width) {
  // With few bits, the mesh stays in its place while the points and the cell change a little.
  // But a mesh finds no point that is more than a period outside its cell.
  const bool is_periodic = axis < map_.lattice.periodic_axes;
  const double unit = std::exp2(std::ilogb(is_periodic ? std::fmin(width, 1) : width) - 3);
  const auto up = [&](double x) { return unit * std::ceil(x / unit); };
  for (Stretch& stretch : stretches) stretch = {-up(-stretch.low), up(stretch.high)};
  width = up(width);

  const double origin = stretches.front().low;
  const double end = is_periodic ? origin + 1 : stretches.back().high + width;
  const std::size_t first = pieces_.size();
  double removed = 0;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const double next = i + 1 < stretches.size() ? stretches[i + 1].low : end;
    const double excess = next - stretches[i].high - width;
    if (excess <= 0) continue;
    pieces_.push_back({(stretches[i].high + next) / 2, origin + removed});
    removed += excess;
  }
  double last_shift = origin + removed;
  // The middle of the last gap may be in the next image.
  if (is_periodic && pieces_.size() > first &&
      pieces_.back().end >= map_.lattice.filled.high[axis]) {
    last_shift = pieces_.back().shift;
    pieces_.back() = {pieces_.back().end - 1, last_shift - removed};
    std::rotate(pieces_.begin() + static_cast<Index>(first), pieces_.end() - 1, pieces_.end());
  }
  pieces_.push_back({HUGE_VAL, last_shift});
  map_.removed[axis] = is_periodic ? removed : 0;
  periods_[axis] = end - origin - removed;
}

Bounds CompactCell::of_bounds(const Bounds& bounds) const {
  if (bounds.empty()) return bounds;
  const CloseGaps map = map_with({pieces_.data(), static_cast<Index>(pieces_.size())});
  Bounds compact = bounds;
  for (int axis = 0; axis < 3; ++axis) {
    for (double* x : {&compact.low[axis], &compact.high[axis]})
      *x = (*x - map.shift_along(axis, *x)) / periods_[axis];
  }
  return compact;
}

}  // namespace shiftless::detail
