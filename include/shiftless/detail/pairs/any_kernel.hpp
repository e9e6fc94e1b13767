// All that the solver needs of a kernel, so that only the pair sums are compiled for each one.
#pragma once

#include <memory>
#include <stdexcept>
#include <type_traits>

#include "shiftless/detail/kernels/kernel_shape.hpp"
#include "shiftless/kernels.hpp"

namespace shiftless::detail {

struct ListedSums;
struct PairJob;
struct PairList;
template <class T>
struct FieldOf;

template <class Exec>
class PairKernel : public KernelShape {
 public:
  /// If it is finite at zero: one column of the Hessian's quantity there, for a unit charge (0) or
  /// for a unit dipole along an axis (1 to 3).
  virtual void field_at_zero(int /*strength*/, int /*column*/, FieldOf<double>& /*field*/) const {}
  virtual void sum_pairs(const Exec& exec, const PairJob& job) const = 0;
  /// For the pairs in which it is not what the far field takes it for.
  virtual void soften_far_pairs(const Exec& /*exec*/, const PairJob& /*job*/) const {}
};

/// A kernel as the caller gave it, and not a part that a cell has split off.
template <class Exec>
class AnyKernel : public PairKernel<Exec> {
 public:
  virtual void sum_listed(const Exec& /*exec*/, const PairList& /*list*/,
                          ListedSums& /*sums*/) const {
    throw std::invalid_argument("shiftless: this kernel takes no exclusions");
  }
  /// The kernel's own shape is then the real part.
  [[nodiscard]] virtual const KernelShape* imaginary_part() const { return nullptr; }
};

template <class Kernel>
inline constexpr bool is_built_in =
    std::is_same_v<Kernel, Coulomb> || std::is_same_v<Kernel, Coulomb2D> ||
    std::is_same_v<Kernel, Log2D> || std::is_same_v<Kernel, Yukawa> ||
    std::is_same_v<Kernel, Softened>;

template <class Kernel>
inline constexpr bool is_coupled =
    std::is_same_v<Kernel, Stokes> || std::is_same_v<Kernel, Helmholtz> ||
    std::is_same_v<Kernel, Spline>;

/// Such a kernel is zero from its `range` on. It is a cell's, which alone needs the virial pair by
/// pair.
template <class Kernel>
inline constexpr bool has_range = false;

/// Compiled in the library.
template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase_built_in(const Kernel& kernel);
template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase_coupled(const Kernel& kernel);

/// Defined by <shiftless/custom_kernel.hpp>, which a kernel of your own needs.
template <class Exec, class Kernel>
class IncludeCustomKernelHeader;

template <class Exec, class Kernel>
std::unique_ptr<AnyKernel<Exec>> erase(const Kernel& kernel) {
  static_assert(Kernel::dimension == 2 || Kernel::dimension == 3,
                "shiftless: a kernel's dimension must be 2 or 3");
  if constexpr (is_built_in<Kernel>) {
    return erase_built_in<Exec>(kernel);
  } else if constexpr (is_coupled<Kernel>) {
    return erase_coupled<Exec>(kernel);
  } else {
    return IncludeCustomKernelHeader<Exec, Kernel>::erase(kernel);
  }
}

}  // namespace shiftless::detail
