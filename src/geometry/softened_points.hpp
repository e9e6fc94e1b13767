// The softening lengths of a tree's points.
#pragma once

#include "geometry/layout.hpp"
#include "shiftless/detail/geometry/softening.hpp"

namespace shiftless::detail {

template <class Exec>
class SoftenedPoints {
 public:
  /// The lengths are those of the tree's sources, in its order. The result refers to them.
  Softening set(const Exec& exec, const Tree<Exec>& tree, Span<const double> lengths,
                Span<const double> of_separate_targets, SofteningRange range);

 private:
  Buffer<Exec, double> of_targets_{"shiftless::softening::of_targets"};
  Buffer<Exec, Reach> reaches_{"shiftless::softening::reaches"};
};

}  // namespace shiftless::detail
