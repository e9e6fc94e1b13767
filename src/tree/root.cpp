#include "tree/root.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "support/errors.hpp"

namespace shiftless {

Cell Cell::orthorhombic(const std::array<double, 3>& lengths, const std::array<bool, 3>& periodic) {
  Cell cell;
  for (int axis = 0; axis < 3; ++axis) {
    if (!periodic[axis]) continue;
    if (!(lengths[axis] >= 1e-100 && lengths[axis] <= 1e100)) {
      detail::refuse("the cell's lengths[", axis, "] is ", lengths[axis],
                     ", but a period must lie between 1e-100 and 1e100");
    }
    cell.periods_[axis] = lengths[axis];
  }
  return cell;
}

namespace detail {
namespace {

using Extents = std::array<double, 3>;

/// Few bits in the side keep all the centres exact.
double round_up_to_bits(double x, int bits) {
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent);
  return std::ldexp(std::ceil(std::ldexp(mantissa, bits)), exponent - bits);
}

/// The side of the cubes of which `leaves` cover the extents.
double leaf_side(Extents extents, double leaves) {
  std::sort(extents.begin(), extents.end(), std::greater<>());
  double side = extents[0] / leaves;
  if (side < extents[1]) side = extents[0] * std::sqrt(extents[1] / extents[0] / leaves);
  if (side < extents[2]) {
    side = extents[0] * std::cbrt(extents[1] / extents[0] * (extents[2] / extents[0]) / leaves);
  }
  return side;
}

/// A gap below the points that is a third of some level's side keeps a flat face of theirs off the
/// faces of all smaller boxes, where polynomials are least accurate.
double gap_below(double side, double room) {
  double gap = side / 3;
  while (gap > room) gap /= 2;
  return gap;
}

constexpr double least_room = 1.0 / 256;

Root open_root(const Bounds& bounds, const Extents& extents, const RootWish& wish) {
  const double widest = std::max(*std::max_element(extents.begin(), extents.end()), 1e-280);
  double side = widest * (1 + least_room);
  if (wish.leaves > 1 && extents[0] + extents[1] + extents[2] >= widest) {
    const double leaf = leaf_side(extents, wish.leaves);
    side = leaf * std::exp2(std::ceil(std::log2(side / leaf)));
  }
  side = round_up_to_bits(side, wish.steady ? 3 : 10);
  Root root;
  for (int axis = 0; axis < 3; ++axis) {
    root.side[axis] = side;
    root.center[axis] =
        DoubleDouble{bounds.low[axis]}.moved(side / 2 - gap_below(side, side - extents[axis]));
  }
  return root;
}

constexpr int max_grid_boxes = 1024;

struct Grid {
  Extents counts{1, 1, 1};
  Extents sides{};

  [[nodiscard]] double boxes() const { return counts[0] * counts[1] * counts[2]; }
  [[nodiscard]] double longest() const { return *std::max_element(sides.begin(), sides.end()); }
  [[nodiscard]] double stretch() const {
    return longest() / *std::min_element(sides.begin(), sides.end());
  }
};

Grid grid_of(const Cell& cell, const Extents& extents, double side) {
  Grid grid;
  for (int axis = 0; axis < 3; ++axis) {
    const double period = cell.period(axis);
    if (period == 0) continue;
    grid.counts[axis] = std::round(period / side);
    grid.sides[axis] = period / grid.counts[axis];
    if (std::fma(grid.sides[axis], grid.counts[axis], -period) < 0) {
      grid.sides[axis] = std::nextafter(grid.sides[axis], period * 2);
    }
  }
  const double open_side = grid.longest();
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.period(axis) > 0) continue;
    grid.sides[axis] = open_side;
    grid.counts[axis] = std::ceil(extents[axis] / open_side + least_room);
  }
  return grid;
}

/// Weighs the cost of stretched boxes, of leaves off their best size, and of a fine grid.
Grid best_grid(const Cell& cell, const Extents& extents, const RootWish& wish) {
  double shortest = DBL_MAX;
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.period(axis) > 0) shortest = std::min(shortest, cell.period(axis));
  }
  const double leaf = leaf_side(extents, std::max(wish.leaves, 1.0));
  Grid best = grid_of(cell, extents, shortest);
  double least_cost = DBL_MAX;
  for (const int cuts : {1, 2, 3}) {
    const Grid grid = grid_of(cell, extents, shortest / cuts);
    if (grid.boxes() > max_grid_boxes) break;
    const double levels =
        std::log2(std::cbrt(grid.sides[0] * grid.sides[1] * grid.sides[2]) / leaf);
    const double misfit = levels > 1 && wish.leaves > 1000 ? levels - std::round(levels) : 0;
    const double cost = grid.stretch() * std::cosh(wish.dimension * std::log(2.0) * misfit) *
                        (1 + grid.boxes() / max_grid_boxes);
    if (cost < least_cost) {
      least_cost = cost;
      best = grid;
    }
  }
  if (best.boxes() > max_grid_boxes) {
    refuse("the cell and the points span ", best.counts[0], " x ", best.counts[1], " x ",
           best.counts[2], " times the shortest period, but at most ", max_grid_boxes,
           " in all are supported");
  }
  return best;
}

Root periodic_root(const Bounds& bounds, Extents extents, const Cell& cell, const RootWish& wish) {
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.period(axis) > 0) extents[axis] = cell.period(axis);
  }
  const Grid grid = best_grid(cell, extents, wish);
  Root root;
  while (1 << root.grid_level < *std::max_element(grid.counts.begin(), grid.counts.end())) {
    ++root.grid_level;
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double side = grid.sides[axis];
    root.grid[axis] = static_cast<int>(grid.counts[axis]);
    root.period[axis] = cell.period(axis);
    root.side[axis] = std::ldexp(side, root.grid_level);
    const DoubleDouble corner = cell.period(axis) > 0
                                    ? DoubleDouble{std::fma(cell_start, cell.period(axis), 0.0)}
                                    : DoubleDouble{bounds.low[axis]}.moved(-gap_below(
                                          side, grid.counts[axis] * side - extents[axis]));
    root.center[axis] = corner.moved(root.side[axis] / 2);
  }
  return root;
}

}  // namespace

Root place_root(const Bounds& bounds, const Cell& cell, const RootWish& wish) {
  Extents extents{};
  for (int axis = 0; axis < 3; ++axis) extents[axis] = bounds.high[axis] - bounds.low[axis];
  return cell.periodic_axes() > 0 ? periodic_root(bounds, extents, cell, wish)
                                  : open_root(bounds, extents, wish);
}

}  // namespace detail
}  // namespace shiftless
