// Finds how crowded the points are, from the distances between two small samples of them. Those
// also tell whether a cell has gaps to look for.
#pragma once

#include "geometry/layout.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

template <class Exec>
class Survey {
 public:
  Survey(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// Fills in the crowding and the filled stretches. Absent targets are the sources. Collective.
  void operator()(const ArrayRef& sources, const ArrayRef& targets, PointSummary& points);

 private:
  Exec exec_;
  const Ranks& ranks_;
  Buffer<Exec, double> drawn_{"shiftless::survey::drawn"};
};

}  // namespace shiftless::detail
