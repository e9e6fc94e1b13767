// Gathers the parts of each charge vector's virial, after a sum.
#pragma once

#include "quantities/corrections.hpp"
#include "sum/far_term.hpp"
#include "sum/virial.hpp"

namespace shiftless::detail {

template <class Exec>
class VirialSum {
 public:
  VirialSum(const Exec& exec, const KernelTraits& kernel, const Ranks& ranks, FarTerm<Exec>& far)
      : exec_(exec), kernel_(kernel), ranks_(ranks), far_(far) {}

  /// Collective. The results must be summarised.
  std::vector<Virial> operator()(const Geometry<Exec>& geometry, const Split& split,
                                 const Sources& sources, const Results<Exec>& results,
                                 const Corrections& corrections);

  /// Of the sources, or of each times its arm. Valid until the next call. Collective.
  Fields sum_far_field(const Geometry<Exec>& geometry, const Sources& sources,
                       const MomentArm* arm);

 private:
  void add_far_field(const Geometry<Exec>& geometry, const Sources& sources,
                     std::vector<VirialParts>& parts);

  Exec exec_;
  KernelTraits kernel_;
  const Ranks& ranks_;
  FarTerm<Exec>& far_;
  SourceStrengths<Exec> weighed_;
  Results<Exec> far_field_;
};

}  // namespace shiftless::detail
