// All that the solver needs of a kernel, so that only the pair sums are compiled for each one.
#pragma once

#include <array>
#include <memory>
#include <type_traits>

#include "shiftless/kernels.hpp"

namespace shiftless::detail {

struct PairJob;
template <class T>
struct FieldOf;

struct KernelTraits {
  int dimension = 3;
  /// Has the same shape at every scale, so that all levels share their operators.
  bool self_similar = false;
  /// Even in each coordinate.
  bool mirror_symmetric = false;
  bool radial = false;
  /// Finite at distance zero, where distinct particles then do act on each other.
  bool finite_at_zero = false;
  /// At a loose tolerance, this many pairs at once go by the processor's estimates, if any.
  int estimated_lanes = 0;
  /// Nanoseconds for a pair, relative to 1 / r.
  double relative_cost = 1;

  enum class Periodic { unsupported, inverse_distance, logarithm };
  Periodic periodic = Periodic::unsupported;
  double screening = 0, softening = 0;
};

/// Between boxes of side `length`, K(length d) = factor * shape(d) + constant.
struct KernelScale {
  double factor = 1;
  double constant = 0;
};

using Displacement = std::array<double, 3>;

class KernelShape {
 public:
  virtual ~KernelShape() = default;
  [[nodiscard]] virtual KernelTraits traits() const = 0;
  [[nodiscard]] virtual KernelScale scale(double length) const = 0;
  /// The field at distance zero of a unit charge (0), or of a unit dipole along an axis (1 to 3).
  [[nodiscard]] virtual FieldOf<double> field_at_zero(int strength) const = 0;
  /// Writes shape(target - source) for each of `count` targets.
  virtual void sample(double length, const Displacement* targets, int count,
                      const Displacement& source, double* values) const = 0;
};

template <class Exec>
class AnyKernel : public KernelShape {
 public:
  virtual void sum_pairs(const Exec& exec, const PairJob& job) const = 0;
};

template <class Kernel>
inline constexpr bool is_built_in =
    std::is_same_v<Kernel, Coulomb> || std::is_same_v<Kernel, Coulomb2D> ||
    std::is_same_v<Kernel, Log2D> || std::is_same_v<Kernel, Yukawa> ||
    std::is_same_v<Kernel, Softened>;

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
  if constexpr (is_built_in<Kernel>) {
    return erase_built_in<Exec>(kernel);
  } else {
    return IncludeCustomKernelHeader<Exec, Kernel>::erase(kernel);
  }
}

}  // namespace shiftless::detail
