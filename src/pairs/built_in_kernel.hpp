// What the library knows of its own kernels beyond their formulas.
#pragma once

#include <cmath>
#include <memory>

#include "shiftless/detail/pairs/erased_kernel.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {

template <class Exec, class Kernel>
class BuiltInKernel final : public ErasedKernel<Exec, Kernel> {
  using Base = ErasedKernel<Exec, Kernel>;
  static constexpr bool logarithm = std::is_same_v<Kernel, Log2D>;
  static constexpr bool yukawa = std::is_same_v<Kernel, Yukawa>;
  static constexpr bool softened = std::is_same_v<Kernel, Softened>;
  /// The logarithm's shape is zero at this many sides, amid the far partners.
  static constexpr double logarithm_zero = 3;

 public:
  explicit BuiltInKernel(const Kernel& kernel) : Base(kernel) {
    if constexpr (yukawa) require_length("Yukawa::kappa", kernel.kappa);
    if constexpr (softened) require_length("Softened::epsilon", kernel.epsilon);
  }

  [[nodiscard]] KernelTraits traits() const override {
    using Periodic = KernelTraits::Periodic;
    KernelTraits traits = Base::traits();
    traits.periodic = logarithm  ? Periodic::logarithm
                      : softened ? Periodic::unsupported
                                 : Periodic::inverse_distance;
    traits.self_similar = traits.self_similar || logarithm;
    if constexpr (logarithm || yukawa) traits.relative_cost = 2;
    if constexpr (yukawa) traits.screening = this->kernel().kappa;
    if constexpr (softened) {
      traits.softening = this->kernel().epsilon;
      traits.finite_at_zero = traits.softening > 0;
    }
    return traits;
  }

  // A large constant would drown the gradient in round-off, so it is kept out of the shape.
  [[nodiscard]] KernelScale scale(double length) const override {
    if constexpr (logarithm) return {1, -std::log(logarithm_zero * length)};
    if constexpr (softened) {
      const double epsilon = this->kernel().epsilon;
      if (epsilon > length) return {(length / epsilon) * (length / epsilon) / epsilon, 1 / epsilon};
    }
    return Base::scale(length);
  }

  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const override {
    if constexpr (softened) {
      const double ratio = length / this->kernel().epsilon;
      if (ratio < 1) {
        for (int i = 0; i < count; ++i) {
          double r2 = 0;
          for (int axis = 0; axis < 3; ++axis) {
            r2 += (targets[i][axis] - source[axis]) * (targets[i][axis] - source[axis]);
          }
          const double root = std::sqrt(1 + ratio * ratio * r2);
          values[i] = -r2 / (root * (1 + root));
        }
        return;
      }
    }
    Base::sample(logarithm ? 1 / logarithm_zero : length, targets, count, source, values);
  }

 private:
  static void require_length(const char* name, double value) {
    if (!(value >= 0 && std::isfinite(value))) {
      refuse(name, " is ", value, ", but must be finite and not negative");
    }
  }
};

template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase_built_in(const Kernel& kernel) {
  return std::make_unique<BuiltInKernel<Exec, Kernel>>(kernel);
}

}  // namespace shiftless::detail

#define SHIFTLESS_COMPILE_KERNEL(Exec, Kernel)                 \
  template std::unique_ptr<shiftless::detail::AnyKernel<Exec>> \
  shiftless::detail::erase_built_in<Exec>(const shiftless::Kernel&);
