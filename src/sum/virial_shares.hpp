// Each particle's share of the virial: half the sum of force times (target - source) over its
// pairs.
//
// A cell's pairs and mesh find theirs as they go. The far field, and all terms along an open axis,
// take two sums: of the charges, and of the charges times their positions.
#pragma once

#include "geometry/geometry.hpp"
#include "quantities/corrections.hpp"
#include "quantities/results.hpp"
#include "quantities/strengths.hpp"

namespace shiftless::detail {

template <class Exec>
class VirialShares {
 public:
  /// Sums the sources, or each times its arm. The fields must last until its next call.
  using SumWithArm = std::function<Fields(const MomentArm*)>;

  explicit VirialShares(const Exec& exec) : exec_(exec) {}

  /// Turns the virials of the fields into the shares. There may be no far field. Collective.
  void operator()(const Geometry<Exec>& geometry, const Sources& sources,
                  const Corrections& corrections, const SumWithArm& sum_all,
                  const SumWithArm& sum_far, const Fields& fields, double limit);

 private:
  /// Adds to the virials, for the pairs that the sum has.
  void add_by_arms(const Geometry<Exec>& geometry, const Sources& sources, const SumWithArm& sum,
                   bool along_open_axes, const Fields& fields);

  Exec exec_;
  Buffer<Exec, double> plain_{"shiftless::virial::plain"};
};

}  // namespace shiftless::detail
