// Chooses among the variants of the pair sums, and so compiles them all for one kernel.
#pragma once

#include "shiftless/detail/pairs/hessian_rule.hpp"
#include "shiftless/detail/pairs/pair_sums.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Exec, class Kernel>
inline constexpr bool has_estimate =
    std::is_same_v<Kernel, InverseDistance<Kernel::dimension>> && !Shape<Exec>::gpu;

template <class Real, Sources kind, class Exec, class Kernel>
void launch_pairs(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  // The threads of a GPU would gain nothing by picking, since they go in step.
  constexpr bool may_pick = has_range<Kernel> && PackOf<Exec, Real>::width > 1;
  if constexpr (has_range<Kernel> && kind != Sources::many_vectors && kind != Sources::dipoles) {
    if (!job.virials.empty())
      return PairSums<Exec, Kernel, Real, kind, true, true, may_pick>::launch(exec, kernel, job);
  }
  if constexpr (may_pick) {
    // In smaller boxes nearly all sources are in range.
    if (kernel.range < 1.5 * job.length)
      return PairSums<Exec, Kernel, Real, kind, true, false, true>::launch(exec, kernel, job);
  }
  // The energy of dipoles needs the gradient, so a variant without it would hardly be used.
  if (job.gradient || kind == Sources::dipoles) {
    PairSums<Exec, Kernel, Real, kind, true>::launch(exec, kernel, job);
  } else if constexpr (kind != Sources::dipoles) {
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
    launch_pairs<Real, Sources::dipoles>(exec, kernel, job);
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
