#pragma once

#include <cmath>

#include "shiftless/detail/pairs/listed_pairs.hpp"
#include "shiftless/detail/pairs/sum_pairs.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Exec, class Kernel>
class ErasedKernel : public AnyKernel<Exec> {
  static constexpr int dimension = Kernel::dimension;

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
    traits.estimated_lanes = has_estimate<Exec, Kernel> ? PackOf<Exec, float>::width : 0;
    traits.on_gpu = !runs_on_host<Exec>;
    traits.relative_cost = is_built_in<Kernel> ? 1 : 2;
    return traits;
  }

  [[nodiscard]] KernelScale scale(double length) const override {
    return {rescale(kernel_, length).factor, 0};
  }

  void field_at_zero(int strength, int column, Field& field) const override {
    Strength<double> source{};
    (strength == 0 ? source.charge : source.dipole[strength - 1]) = 1;
    Field fields[3];
    if (strength == 0) {
      hessian_of_pair<false>(kernel_, {}, source, fields);
    } else {
      hessian_of_pair<true>(kernel_, {}, source, fields);
    }
    field = fields[column];
  }

  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const override {
    const auto formula = rescale(kernel_, length).formula;
    for (int i = 0; i < count; ++i) values[i] = value_at(formula, coordinates(targets[i], source));
  }

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    sum_pairs_of(exec, kernel_, job);
  }

  void sum_listed(const Exec& exec, const PairList& list, ListedSums& sums) const override {
    sums = sum_listed_pairs(exec, kernel_, traits().finite_at_zero, list);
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

  Kernel kernel_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
