// The far field of all vectors, on one rank. Flows and waves are made of several plain ones.
#pragma once

#include "control/error_estimate.hpp"
#include "solver/local_sum.hpp"

namespace shiftless::detail {

template <class Exec>
class FarSum {
 public:
  FarSum(const Exec& exec, const Ranks& ranks, LocalSum<Exec>& local, ErrorEstimate<Exec>& estimate)
      : exec_(exec), ranks_(ranks), local_(local), estimate_(estimate) {}

  // In two halves, so that messages can travel in between. Both are collective.
  void start(Halo<Exec>* halo, Quantity quantity, Timings& seconds);
  void finish(const Sources& sources, const Fields& fields, Timings& seconds);

 private:
  Fields cleared_part(Index targets);

  Exec exec_;
  const Ranks& ranks_;
  LocalSum<Exec>& local_;
  ErrorEstimate<Exec>& estimate_;
  Halo<Exec>* halo_ = nullptr;
  SourceStrengths<Exec> with_moment_;
  Results<Exec> part_;
};

}  // namespace shiftless::detail
