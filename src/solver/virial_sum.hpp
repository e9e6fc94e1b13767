// Gathers the parts of each charge vector's virial, after a sum.
#pragma once

#include "quantities/corrections.hpp"
#include "quantities/strengths.hpp"
#include "solver/local_sum.hpp"
#include "solver/virial.hpp"

namespace shiftless::detail {

template <class Exec>
class VirialSum {
 public:
  VirialSum(const Exec& exec, const KernelTraits& kernel, const Ranks& ranks, LocalSum<Exec>& local)
      : exec_(exec), kernel_(kernel), ranks_(ranks), local_(local) {}

  /// Collective. The results must be summarised.
  std::vector<Virial> operator()(const Layout& layout, Halo<Exec>* halo, const Sources& sources,
                                 const Results<Exec>& results, const Corrections& corrections,
                                 Timings& seconds);

 private:
  void add_far_field(Halo<Exec>* halo, const Sources& sources, std::vector<VirialParts>& parts,
                     Timings& seconds);
  Fields sum_far_field(Halo<Exec>* halo, const Sources& sources, const MomentArm* arm,
                       Timings& seconds);
  [[nodiscard]] Forces forces_of(const Sources& sources, const Fields& fields, int vector,
                                 double unit) const {
    return {local_.tree().points(), sources.part(vector), fields.part(vector), unit};
  }

  Exec exec_;
  KernelTraits kernel_;
  const Ranks& ranks_;
  LocalSum<Exec>& local_;
  SourceStrengths<Exec> weighed_;
  Results<Exec> far_field_;
};

}  // namespace shiftless::detail
