// Cells that are mostly empty.
#pragma once

#include "harness/cells.hpp"

namespace shiftless::tests {

/// Some of a cell's points: a block with this corner and these sides, along its basis.
struct Block {
  int count;
  Point corner, sides;
};

/// The cell has no net charge.
inline Problem in_vacuum(const Vectors& vectors, const Axes& periodic,
                         const std::vector<Block>& blocks, int dimension = 3) {
  std::vector<Point> points;
  for (const auto& [count, corner, sides] : blocks) {
    const auto seed = static_cast<int>(points.size() + 1);
    for (const Point& point : samples::points("cube", count, seed, dimension))
      points.push_back(in_basis(moved({in_basis(point, straight(sides))}, 1, corner)[0], vectors));
  }
  Problem problem(points);
  for (std::size_t i = 0; i < points.size(); ++i) problem.charges[i] = i % 2 == 0 ? 1 : -1;
  problem.cell = Cell::triclinic(vectors, periodic);
  return problem;
}

inline Block droplet_at(int count, double corner, double side) {
  return {count, {corner, corner, corner}, {side, side, side}};
}

/// The label of the launch that each band's mesh starts with.
inline constexpr const char* closes_gaps = "shiftless::mesh::close_gaps";

}  // namespace shiftless::tests
