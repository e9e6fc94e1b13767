// Points and strengths where a component reads them, and a tree over the unit cube.
#pragma once

#include <list>

#include "geometry/tree.hpp"
#include "harness/problem.hpp"
#include "quantities/strengths.hpp"

namespace shiftless::tests {

/// Keeps copies in the execution space's memory for as long as it lives.
class Uploads {
 public:
  detail::Span<double> of(const std::vector<double>& values) {
    return buffers_.emplace_back("upload").upload(Exec(), values);
  }

  detail::ArrayRef array_of(const std::vector<double>& values, int axes = 1, int parts = 1) {
    const auto rows = static_cast<detail::Index>(values.size()) / axes / parts;
    return detail::ArrayRef::by_rows(of(values).data(), rows, axes).with_parts(parts);
  }

  detail::ArrayRef array_of(const std::vector<Point>& points) {
    std::vector<double> values;
    for (const Point& point : points) values.insert(values.end(), point.begin(), point.end());
    return array_of(values, 3);
  }

  detail::Points columns_of(const std::vector<Point>& points) {
    detail::Points columns;
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> values(points.size());
      for (std::size_t i = 0; i < points.size(); ++i) values[i] = points[i][axis];
      columns.axis[axis] = of(values);
    }
    return columns;
  }

 private:
  std::list<detail::Buffer<Exec, double>> buffers_;
};

template <class T>
auto downloaded(detail::Span<T> values) {
  return detail::download<std::remove_const_t<T>>(Exec(), values);
}

struct UnitTree {
  UnitTree(const Problem& problem, const detail::SplitRule& rule) {
    detail::GivenSets sets{{uploads.array_of(problem.sources)}};
    if (problem.targets) sets.targets = {uploads.array_of(*problem.targets)};
    Timings seconds;
    tree.build(Exec(), sets, {{{0.5}, {0.5}, {0.5}}, 1}, rule, seconds);
    boxes = downloaded(tree.boxes());
    source_order = downloaded(tree.sources().order());
    target_order = downloaded(tree.targets().order());
  }

  Uploads uploads;
  detail::Tree<Exec> tree;
  std::vector<detail::Box> boxes;
  std::vector<int> source_order, target_order;
};

/// Whether two points are in the same box of a level, or in boxes that touch.
inline bool are_neighbours(const Point& a, const Point& b, int level) {
  for (int axis = 0; axis < 3; ++axis) {
    const double boxes = 1 << level;
    if (std::abs(std::floor(a[axis] * boxes) - std::floor(b[axis] * boxes)) > 1) return false;
  }
  return true;
}

}  // namespace shiftless::tests
