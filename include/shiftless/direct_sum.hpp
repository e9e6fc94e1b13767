#pragma once

#include "shiftless/plan.hpp"

namespace shiftless {

/// Sums over all pairs in double, in O(N^2) and open space, through the same calls as a Plan.
template <class ExecutionSpace, class Kernel>
class DirectSum : private Plan<ExecutionSpace, Kernel> {
  using Base = Plan<ExecutionSpace, Kernel>;

 public:
  DirectSum(const ExecutionSpace& exec, const Kernel& kernel)
      : Base(exec, kernel, Options{}, detail::Method::direct) {}

  using Base::energy;
  using Base::evaluate;
  using Base::report;
  using Base::set_points;
};

}  // namespace shiftless
