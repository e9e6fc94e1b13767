// P2P: the pairs of points in the tree's near lists.
#pragma once

#include "pairs/pair_jobs.hpp"

namespace shiftless::detail {

struct PairPrecision {
  /// Of any one pair, however close.
  double accuracy = 0;
  bool in_float = false;
  /// Lets 1 / r go by the processor's estimates.
  bool may_estimate = false;
  /// Some pairs are taken off again, and must leave less than their own size calls for.
  bool has_exclusions = false;

  [[nodiscard]] PairPrecision with_exclusions() const { return {accuracy, in_float, false, true}; }
};

template <class Exec>
void add_near_field(const Exec& exec, const Tree<Exec>& tree, const PairKernel<Exec>& kernel,
                    const PairPrecision& precision, const StrengthColumns& sources,
                    const Fields& fields);

}  // namespace shiftless::detail
