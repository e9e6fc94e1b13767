// All that the operators need of a kernel: its symmetries, and samples of it.
#pragma once

#include <array>

#include "shiftless/detail/quantities/quantity.hpp"

namespace shiftless::detail {

struct KernelTraits {
  int dimension = 3;
  /// Has the same shape at every scale, so that all levels share their operators.
  bool self_similar = false;
  /// Even in each coordinate.
  bool mirror_symmetric = false;
  bool radial = false;
  /// Finite at distance zero, where distinct particles then do act on each other.
  bool finite_at_zero = false;
  /// So many pairs in float share an instruction.
  int lanes = 1;
  /// At a loose tolerance, they go by the processor's estimates.
  bool has_estimate = false;
  bool on_gpu = false;
  /// The time of a pair over that of its far field, relative to 1 / r. Each kernel's is a rough
  /// figure, which sets the size of a leaf; `benchmark features` and `quantities` show the effect.
  double relative_cost = 1;

  enum class Periodic { unsupported, inverse_distance, logarithm };
  Periodic periodic = Periodic::unsupported;
  double screening = 0, softening = 0, wavenumber = 0;
  /// Of a Gaussian charge.
  double sigma = 0;
  /// Each particle may then have a softening of its own.
  bool is_spline = false;
  /// What is left of a cell's kernel without its smooth part.
  bool is_short_range = false;
  Quantity quantity = Quantity::real;

  /// Plummer's softening.
  [[nodiscard]] double epsilon() const { return is_spline || sigma > 0 ? 0 : softening; }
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
  /// A length at which the shape is the same. Levels that agree in it share their operators.
  [[nodiscard]] virtual double like(double length) const {
    const KernelTraits own = traits();
    // A Gaussian is 1 / r between larger boxes.
    const bool is_point_charge = own.sigma > 0 && !own.is_short_range && length > 10 * own.sigma;
    return own.self_similar ? 1 : is_point_charge ? 10 * own.sigma : length;
  }
  /// Writes shape(target - source) for each of `count` targets.
  virtual void sample(double length, const Displacement* targets, int count,
                      const Displacement& source, double* values) const = 0;
};

/// Samples a radial kernel, which turns some packs of squared distances into its values.
template <class P, int packs, class Radial>
void sample_in_packs(const Displacement* targets, int count, const Displacement& source,
                     double* values, const Radial& radial) {
  const auto [x, y, z] = source;
  for (int i = 0; i < count; ++i) {
    const auto [a, b, c] = targets[i];
    values[i] = (a - x) * (a - x) + (b - y) * (b - y) + (c - z) * (c - z);
  }
  const auto convert = [&](double* some) {
    P batch[packs];
    for (int i = 0; i < packs; ++i) batch[i] = P::load(some + i * P::width);
    radial(batch);
    for (int i = 0; i < packs; ++i) batch[i].store(some + i * P::width);
  };
  constexpr int size = packs * P::width;
  for (int first = 0; first < count; first += size) {
    const int left = count - first;
    double last[size];
    for (int i = 0; i < size && left < size; ++i) last[i] = values[first + (i < left ? i : 0)];
    convert(left < size ? last : values + first);
    for (int i = 0; i < left && left < size; ++i) values[first + i] = last[i];
  }
}

}  // namespace shiftless::detail
