// From a kernel's definition to the calls that the solver makes.
#pragma once

#include "shiftless/detail/pairs/any_kernel.hpp"
#include "shiftless/detail/pairs/listed_pairs.hpp"
#include "shiftless/detail/pairs/sum_pairs.hpp"
#include "shiftless/detail/pairs/wide_pairs.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

template <class Exec, class Kernel, class Interface = KernelShape>
class ErasedShape : public Interface {
  using Of = Definition<Kernel>;
  static constexpr int dimension = Kernel::dimension;

 public:
  ErasedShape(const Kernel& kernel, ComplexPart part) : kernel_(kernel), part_(part) {
    traits_.dimension = dimension;
    traits_.quantity = Of::template Rule<false, false>::quantity;
    traits_.self_similar = is_homogeneous<Kernel>;
    traits_.mirror_symmetric = Of::built_in || is_mirror_symmetric<Kernel>;
    traits_.radial = Of::radial;
    traits_.is_spline = Of::softened;
    traits_.lanes = PackOf<Exec, float>::width;
    traits_.has_estimate = has_estimate<Exec, Kernel>;
    traits_.on_gpu = !runs_on_host<Exec>;
    Of::describe(kernel, traits_);
  }

  [[nodiscard]] KernelTraits traits() const final { return traits_; }
  [[nodiscard]] KernelScale scale(double length) const final {
    return Of::shape(kernel_, length, part_).scale;
  }

  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const final {
    const auto formula = Of::shape(kernel_, length, part_).formula;
    if constexpr (Of::samples_in_packs) {
      sample_in_packs<Pack<double, native_width<double>>, 1>(
          targets, count, source, values, [&](auto& r2) { r2[0] = formula.radial(r2[0]); });
    } else {
      for (int i = 0; i < count; ++i) {
        Kokkos::Array<double, dimension> d{};
        for (int axis = 0; axis < dimension; ++axis)
          d[axis] = opaque(targets[i][axis] - source[axis]);
        values[i] = value_at(formula, d);
      }
    }
  }

  [[nodiscard]] const Kernel& kernel() const { return kernel_; }

 private:
  Kernel kernel_;
  ComplexPart part_;
  KernelTraits traits_;
};

struct UnitSource {
  int unit;
  KOKKOS_FORCEINLINE_FUNCTION double operator()(int i) const { return i == unit ? 1 : 0; }
};

template <class Exec, class Kernel>
class ErasedKernel final : public ErasedShape<Exec, Kernel, AnyKernel<Exec>> {
  using Base = ErasedShape<Exec, Kernel, AnyKernel<Exec>>;
  using Of = Definition<Kernel>;
  static constexpr Quantity quantity = Of::template Rule<false, false>::quantity;
  using Base::kernel;

 public:
  explicit ErasedKernel(const Kernel& kernel)
      : Base(kernel, ComplexPart::real), imaginary_(kernel, ComplexPart::imaginary) {}

  [[nodiscard]] const KernelShape* imaginary_part() const override {
    return quantity == Quantity::complex ? &imaginary_ : nullptr;
  }

  [[nodiscard]] FieldsAtZero fields_at_zero() const override {
    FieldsAtZero fields;
    if constexpr (quantity == Quantity::real && !Of::softened) {
      for (int unit = 0; unit < 4; ++unit) {
        const UnitSource number{unit};
        // A slope that does not exist must not spoil the field of a charge.
        fields.of[unit] =
            unit == 0 ? exact_field<ChargeRule<Kernel, false, true>>(kernel(), true, {}, 0, number)
                      : exact_field<ChargeRule<Kernel, true, true>>(kernel(), true, {}, 0, number);
      }
    }
    return fields;
  }

  void sum_pairs(const Exec& exec, const PairJob& job) const override {
    sum_pairs_of(exec, kernel(), job);
  }

  void soften_far_pairs([[maybe_unused]] const Exec& exec,
                        [[maybe_unused]] const PairJob& job) const override {
    if constexpr (Of::softened) soften_far_pairs_of(exec, kernel(), job);
  }

  void sum_listed(const Exec& exec, const PairList& list, ListedSums& sums) const override {
    with_rule<Kernel>(list.sources.has_dipoles, list.fields.parts.hessian, [&](auto rule) {
      SumListedPairs<Exec, decltype(rule)>{kernel(), this->traits().finite_at_zero, list}.start(
          exec, sums);
    });
  }

 private:
  ErasedShape<Exec, Kernel> imaginary_;
};

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
