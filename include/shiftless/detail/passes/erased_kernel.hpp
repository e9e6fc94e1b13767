#pragma once

#include <cmath>

#include "shiftless/detail/passes/any_kernel.hpp"
#include "shiftless/detail/passes/pair_sums.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Exec, class Kernel>
class ErasedKernel : public AnyKernel<Exec> {
  static constexpr int dimension = Kernel::dimension;
  static constexpr bool has_estimate =
      std::is_same_v<Kernel, InverseDistance<dimension>> && !Shape<Exec>::gpu;

 public:
  explicit ErasedKernel(const Kernel& kernel) : kernel_(kernel) {}

  [[nodiscard]] KernelTraits traits() const override {
    KernelTraits traits;
    traits.dimension = dimension;
    traits.self_similar = is_homogeneous<Kernel>;
    traits.mirror_symmetric = is_mirror_symmetric<Kernel>;
    traits.radial = is_radial<Kernel>;
    const double zero = opaque(0.0);
    traits.finite_at_zero = is_finite(value_at(kernel_, coordinates({zero, zero, zero}, {})));
    traits.estimated_lanes = has_estimate ? PackOf<Exec, float>::width : 0;
    traits.on_gpu = !runs_on_host<Exec>;
    traits.relative_cost = is_built_in<Kernel> ? 1 : 2;
    return traits;
  }

  [[nodiscard]] KernelScale scale(double length) const override {
    return {rescale(kernel_, length).factor, 0};
  }

  [[nodiscard]] Field field_at_zero(int strength) const override {
    Strength<double> source{};
    if (strength == 0) {
      source.charge = 1;
      return ExactPair<false, Kernel>(kernel_, {0, 0, 0}).field(source);
    }
    source.dipole[strength - 1] = 1;
    return ExactPair<true, Kernel>(kernel_, {0, 0, 0}).field(source);
  }

  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const override {
    const auto formula = rescale(kernel_, length).formula;
    for (int i = 0; i < count; ++i) values[i] = value_at(formula, coordinates(targets[i], source));
  }

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    if constexpr (has_estimate) {
      if (job.may_estimate && job.strengths.dipoles.empty()) {
        sum_charges<float>(exec, Estimated<dimension>{}, job);
        return;
      }
    }
    if constexpr (is_homogeneous<Kernel> || is_built_in<Kernel>) {
      if (job.may_use_float && rescale(kernel_, job.length).fits_float) {
        sum_pairs_in<float>(exec, job);
        return;
      }
    }
    sum_pairs_in<double>(exec, job);
  }

 protected:
  [[nodiscard]] const Kernel& kernel() const { return kernel_; }

 private:
  static Kokkos::Array<double, dimension> coordinates(const Displacement& target,
                                                      const Displacement& source) {
    Kokkos::Array<double, dimension> d{};
    for (int axis = 0; axis < dimension; ++axis) d[axis] = opaque(target[axis] - source[axis]);
    return d;
  }

  template <class Real>
  void sum_pairs_in(const Exec& exec, const PairJob& job) const {
    if (!job.strengths.dipoles.empty()) {
      // Their energy needs the gradient, so a variant without it would hardly be used.
      PairSums<Exec, Kernel, Real, Sources::dipoles, true>::launch(exec, kernel_, job);
    } else {
      sum_charges<Real>(exec, kernel_, job);
    }
  }

  template <class Real, class Formula>
  static void sum_charges(const Exec& exec, const Formula& formula, const PairJob& job) {
    // An estimated pair is too cheap to pay for the way back of its reaction.
    if constexpr (is_radial<Formula> && !std::is_same_v<Formula, Estimated<dimension>> &&
                  !Shape<Exec>::gpu) {
      if (job.vectors == 1 && job.parents.size() > 0)
        return launch<Real, Sources::mutual>(exec, formula, job);
    }
    if (job.vectors > 1) {
      launch<Real, Sources::many_vectors>(exec, formula, job);
    } else {
      launch<Real, Sources::charges>(exec, formula, job);
    }
  }

  template <class Real, Sources kind, class Formula>
  static void launch(const Exec& exec, const Formula& formula, const PairJob& job) {
    if (job.gradient) {
      PairSums<Exec, Formula, Real, kind, true>::launch(exec, formula, job);
    } else {
      PairSums<Exec, Formula, Real, kind, false>::launch(exec, formula, job);
    }
  }

  Kernel kernel_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
