#pragma once

#include "distributed/curve.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

struct WeightedKey {
  Key key;
  double weight;
};

/// Rank r owns the keys from cuts[r] to cuts[r + 1], and all stretches weigh about the same. The
/// cuts go between the largest boxes that allow this, since stretches then have smooth borders.
/// Each rank passes a sample of its own points.
std::vector<Key> cut_curve(const Ranks& ranks, std::vector<WeightedKey> sample);

}  // namespace shiftless::detail
