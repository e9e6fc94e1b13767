// Chooses among the variants of the pair sums, and so compiles them all for one kernel.
#pragma once

#include "shiftless/detail/passes/hessian_rule.hpp"
#include "shiftless/detail/passes/pair_sums.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Exec, class Kernel>
inline constexpr bool has_estimate =
    std::is_same_v<Kernel, InverseDistance<Kernel::dimension>> && !Shape<Exec>::gpu;

template <class Real, Sources kind, class Exec, class Kernel>
void launch_pairs(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  if constexpr (sums_virial<Kernel> && kind != Sources::many_vectors) {
    if (!job.virials.empty())
      return PairSums<Exec, Kernel, Real, kind, true, true>::launch(exec, kernel, job);
  }
  if (job.gradient) {
    PairSums<Exec, Kernel, Real, kind, true>::launch(exec, kernel, job);
  } else {
    PairSums<Exec, Kernel, Real, kind, false>::launch(exec, kernel, job);
  }
}

template <class Real, class Exec, class Kernel>
void sum_charges(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  // An estimated pair is too cheap to pay for the way back of its reaction.
  if constexpr (is_radial<Kernel> && !std::is_same_v<Kernel, Estimated<Kernel::dimension>> &&
                !Shape<Exec>::gpu) {
    if (job.vectors == 1 && job.grandparents.size() > 0)
      return launch_pairs<Real, Sources::mutual>(exec, kernel, job);
  }
  if (job.vectors > 1) {
    launch_pairs<Real, Sources::many_vectors>(exec, kernel, job);
  } else {
    launch_pairs<Real, Sources::charges>(exec, kernel, job);
  }
}

template <class Real, class Exec, class Kernel>
void sum_pairs_in(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  if (!job.strengths.dipoles.empty()) {
    // Their energy needs the gradient, so a variant without it would hardly be used.
    PairSums<Exec, Kernel, Real, Sources::dipoles, true>::launch(exec, kernel, job);
  } else {
    sum_charges<Real>(exec, kernel, job);
  }
}

template <class Exec, class Kernel>
void sum_pairs_of(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  if (job.hessian) {
    if (job.strengths.dipoles.empty())
      return sum_coupled(exec, HessianRule<Kernel, false>{{}, kernel}, job);
    return sum_coupled(exec, HessianRule<Kernel, true>{{}, kernel}, job);
  }
  if constexpr (has_estimate<Exec, Kernel>) {
    if (job.may_estimate && job.strengths.dipoles.empty())
      return sum_charges<float>(exec, Estimated<Kernel::dimension>{}, job);
  }
  if constexpr (is_homogeneous<Kernel> || is_built_in<Kernel>) {
    if (job.may_use_float && rescale(kernel, job.length).fits_float)
      return sum_pairs_in<float>(exec, kernel, job);
  }
  sum_pairs_in<double>(exec, kernel, job);
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
