// Chooses a rule and a walk for a job, and so compiles them all for one kernel.
#pragma once

#include "shiftless/detail/pairs/pair_teams.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// Calls use(rule) with the kernel's rule for these inputs and outputs.
template <class Kernel, class Use>
void with_rule(bool dipoles, bool hessian, const Use& use) {
  using Of = Definition<Kernel>;
  if (dipoles && hessian) return use(typename Of::template Rule<true, true>{});
  if (dipoles) return use(typename Of::template Rule<true, false>{});
  if (hessian) return use(typename Of::template Rule<false, true>{});
  use(typename Of::template Rule<false, false>{});
}

/// Calls use(rule, a float or a double) for a job.
template <class Kernel, class Use>
void with_rule_and_precision(const Kernel& kernel, const PairJob& job, const Use& use) {
  using Of = Definition<Kernel>;
  with_rule<Kernel>(job.sources.has_dipoles, job.fields.parts.hessian, [&](auto rule) {
    if constexpr (decltype(rule)::suits_float && (is_homogeneous<Kernel> || Of::built_in)) {
      // Slopes within a greater softening would leave float's range.
      if (job.precision.in_float && Of::rescale(kernel, job.length).fits_float &&
          job.points.softening.least < (decltype(rule)::terms > 2 ? 1e4 : 1e8) * job.length)
        return use(rule, float{});
    }
    use(rule, double{});
  });
}

template <class Exec, class Kernel>
inline constexpr bool has_estimate =
    !std::is_void_v<typename Definition<Kernel>::Rough> && !Shape<Exec>::gpu;

template <class Exec, class Real, class Rule, class Exact = Rule>
struct ChooseWalk {
  using Kernel = typename Rule::Kernel;
  using Source = typename Rule::template Source<double>;
  static constexpr bool has_range = Definition<Kernel>::has_range;
  static constexpr bool has_dipoles = Source::size > Source::monopoles;
  /// The threads of a GPU would gain nothing by picking, since they go in step.
  static constexpr bool may_pick = has_range && Rule::is_light && PackOf<Exec, Real>::width > 1;
  /// An estimated pair is too cheap to pay for the way back of its reaction.
  static constexpr bool may_be_mutual = Definition<Kernel>::radial && !has_dipoles &&
                                        std::is_same_v<Rule, Exact> && !Shape<Exec>::gpu;

  const Exec& exec;
  const Kernel& kernel;
  const PairJob& job;

  void operator()() const {
    if constexpr (Rule::is_light && !has_dipoles) {
      if (job.sources.vectors > 1) return picking<Walk::many_vectors>();
    }
    if constexpr (has_range && Rule::has_virial) {
      if (job.fields.parts.virial) return launch<Walk::virial | (may_pick ? Walk::in_range : 0U)>();
    }
    if constexpr (may_be_mutual) {
      if (job.near.grandparents.size() > 0 && !picks()) return with_outputs<Walk::mutual>();
    }
    picking<Walk::plain>();
  }

 private:
  [[nodiscard]] bool picks() const {
    // In smaller boxes nearly all sources are in range. A range is about a power of two sides.
    if constexpr (may_pick) return kernel.range < 1.5 * job.length && !job.near.are_crowded;
    return false;
  }

  template <unsigned walk>
  void picking() const {
    if constexpr (may_pick) {
      if (picks()) return launch<walk | Walk::in_range>();
    }
    with_outputs<walk>();
  }

  template <unsigned walk>
  void with_outputs() const {
    // The energy of dipoles needs the gradient, so a walk without it would hardly be used.
    if constexpr (Rule::is_light && !has_dipoles) {
      if (!job.fields.parts.gradient) return launch<walk | Walk::potential_only>();
    }
    launch<walk>();
  }

  template <unsigned walk>
  void launch() const {
    using Sums = PairSums<Exec, Real, Rule, walk, Exact>;
    PairTeams<Exec, Sums>::launch(exec, Sums(kernel, job), job);
  }
};

template <class Exec, class Kernel>
void sum_pairs_of(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  using Of = Definition<Kernel>;
  if constexpr (has_estimate<Exec, Kernel>) {
    using Rough = ChargeRule<typename Of::Rough, false, false>;
    if (job.precision.may_estimate && !job.sources.has_dipoles && !job.fields.parts.hessian)
      return ChooseWalk<Exec, float, Rough, ChargeRule<Kernel, false, false>>{exec, {}, job}();
  }
  with_rule_and_precision(kernel, job, [&](auto rule, auto real) {
    ChooseWalk<Exec, decltype(real), decltype(rule)>{exec, kernel, job}();
  });
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
