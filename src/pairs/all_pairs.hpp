// Direct sums over all pairs: for small problems, and as a reference.
#pragma once

#include <optional>

#include "pairs/pair_jobs.hpp"

namespace shiftless::detail {

template <class Exec>
class AllPairs {
 public:
  explicit AllPairs(const Exec& exec) : exec_(exec) {}

  // Each takes all sources, or those `among` some.

  /// Exact but for round-off. No coordinate is greater than `reach`.
  void add_in_double(const PairKernel<Exec>& kernel, const PointSets& points, double reach,
                     const Sources& sources, const Fields& fields, std::optional<Range> among = {});

  /// In float if the kernel allows, as within one box: the root.
  void add_in_float(const PairKernel<Exec>& kernel, const PointSets& points, const Root& root,
                    double accuracy, const Sources& sources, const Fields& fields,
                    std::optional<Range> among = {});

 private:
  void add(const PairKernel<Exec>& kernel, PairJob job, const Sources& sources,
           const Fields& fields, std::optional<Range> among);

  Exec exec_;
  Buffer<Exec, double> parts_{"shiftless::direct_sum::parts"};
};

}  // namespace shiftless::detail
