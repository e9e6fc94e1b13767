// All that the solver needs of a kernel, so that only the pair sums are compiled for each one.
#pragma once

#include <memory>
#include <optional>

#include "shiftless/kernels.hpp"

namespace shiftless::detail {

struct ListedSums;
struct PairJob;
struct PairList;

/// Of a kernel that is finite at zero, there: of a unit charge, and of a unit dipole along each
/// axis.
struct FieldsAtZero {
  FieldAndHessian<double> of[4];

  /// The slope is minus the derivative by r, over r.
  static FieldsAtZero of_radial(double value, double slope) {
    FieldsAtZero fields;
    fields.of[0].potential = value;
    fields.of[0].hessian.add_to_diagonal(-slope);
    for (int axis = 0; axis < 3; ++axis) fields.of[1 + axis].gradient[axis] = slope;
    return fields;
  }
};

template <class Exec>
class PairKernel : public KernelShape {
 public:
  [[nodiscard]] virtual FieldsAtZero fields_at_zero() const = 0;
  /// Of a short-range part: what two particles in one place have beyond a particle's own field.
  [[nodiscard]] virtual std::optional<FieldsAtZero> whole_at_zero() const { return {}; }
  virtual void sum_pairs(const Exec& exec, const PairJob& job) const = 0;
  /// For the pairs in which it is not what the far field takes it for.
  virtual void soften_far_pairs(const Exec& /*exec*/, const PairJob& /*job*/) const {}
};

/// A kernel as the caller gave it, and not a part that a cell has split off.
template <class Exec>
class AnyKernel : public PairKernel<Exec> {
 public:
  /// As with `start_reduce`, the host does not wait for the sums.
  virtual void sum_listed(const Exec& exec, const PairList& list, ListedSums& sums) const = 0;
  /// Null for a real kernel. Else its own shape is the real part.
  [[nodiscard]] virtual const KernelShape* imaginary_part() const = 0;
};

/// Compiled in the library.
template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase_built_in(const Kernel& kernel);

/// Defined by <shiftless/custom_kernel.hpp>, which a kernel of your own needs.
template <class Exec, class Kernel>
class IncludeCustomKernelHeader;

template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase(const Kernel& kernel) {
  static_assert(Kernel::dimension == 2 || Kernel::dimension == 3,
                "shiftless: a kernel's dimension must be 2 or 3");
  if constexpr (Definition<Kernel>::built_in) {
    return erase_built_in<Exec>(kernel);
  } else {
    return IncludeCustomKernelHeader<Exec, Kernel>::erase(kernel);
  }
}

}  // namespace shiftless::detail
