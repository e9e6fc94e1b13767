// Direct sums over all pairs: for small problems, and as a reference.
#pragma once

#include "passes/pair_jobs.hpp"

namespace shiftless::detail {

template <class Exec>
class AllPairs {
 public:
  AllPairs(const Exec& exec, const AnyKernel<Exec>& kernel) : exec_(exec), kernel_(kernel) {}

  /// Exact but for round-off. No coordinate is greater than `reach`.
  void add_in_double(const PointSets& points, double reach, const StrengthColumns& sources,
                     const Fields& fields);

  /// In float if the kernel allows, as within one box: the root.
  void add_in_float(const PointSets& points, const Root& root, double accuracy,
                    const StrengthColumns& sources, const Fields& fields);

 private:
  void add(PairJob job, const StrengthColumns& sources, const Fields& fields);

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  Buffer<Exec, Field> parts_{"shiftless::direct_sum::parts"};
};

}  // namespace shiftless::detail
