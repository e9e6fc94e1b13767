// Finds how crowded the points are, from the distances between two small samples of them.
#pragma once

#include "geometry/layout.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

template <class Exec>
class Survey {
 public:
  Survey(const Exec& exec, const Ranks& ranks) : exec_(exec), ranks_(ranks) {}

  /// Absent targets are the sources. The same on all ranks. Collective.
  Crowding operator()(const ArrayRef& sources, const ArrayRef& targets, const PointSummary& points);

 private:
  Exec exec_;
  const Ranks& ranks_;
  Buffer<Exec, double> drawn_{"shiftless::survey::drawn"};
};

}  // namespace shiftless::detail
