#pragma once

#include "shiftless/plan.hpp"

namespace shiftless {

/// Sums over all pairs in double and in O(N^2), through the same calls as a Plan. In a cell it is
/// Ewald's sum.
template <class ExecutionSpace, class Kernel>
class DirectSum : private Plan<ExecutionSpace, Kernel> {
  using Base = Plan<ExecutionSpace, Kernel>;

 public:
  DirectSum(const ExecutionSpace& exec, const Kernel& kernel)
      : Base(exec, kernel, Options{}, detail::Method::direct) {}

  using Base::energy;
  using Base::evaluate;
  using Base::evaluate_flow;
  using Base::evaluate_with_virial;
  using Base::evaluate_with_virial_shares;
  using Base::pairs_within;
  using Base::report;
  using Base::set_active;
  using Base::set_exclusions;
  using Base::set_points;
  using Base::set_softening;
  using Base::set_target_softening;
  using Base::virial;
};

}  // namespace shiftless
