// Ewald's split of a kernel: a smooth part, which is summed as waves, and a short-range part.
//
// A wave of the kernel has the weight U / q^2, where q^2 = k^2 + kappa^2 and U is 4 pi in space and
// 2 pi for the logarithm. The smooth part has that times about exp(sqrt(c^2 - q^2) - c), in units
// of the range, and no waves beyond the bandwidth c. The short-range part is then about exp(-c)
// beyond the range. A Gaussian would need twice the bandwidth for that.
//
// A Gaussian charge that fits within the range has the same smooth part as a point. A wider one is
// all smooth: its own weights are the filter, and the range is where it ends.
//
// Plummer's kernel is 1 / r, less epsilon times the integral of J_1(epsilon kappa) exp(-kappa r) /
// r over kappa. Its smooth part is thus that of a few screened kernels.
#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "mesh/window.hpp"
#include "shiftless/detail/kernels/kernel_shape.hpp"

namespace shiftless::detail {

struct ScreenedTerm {
  double kappa, amplitude;
};

struct Split {
  /// Leaves nothing but round-off: exp(-35.5) is 4e-16.
  static constexpr double full_bandwidth = 35.5;

  bool logarithm = false;
  double range = 0, bandwidth = 0;
  /// Kappa and Plummer's epsilon, in units of the range.
  double screening = 0, softening = 0;
  /// The smooth part is all of the kernel, so there is nothing for pairs to do.
  bool is_whole = false;
  /// If positive, the waves leave out the smooth part of a split at so many ranges.
  double outer_ratio = 0;

  Split() = default;
  Split(const KernelTraits& kernel, double range, double bandwidth)
      : logarithm(kernel.periodic == KernelTraits::Periodic::logarithm),
        range(range),
        bandwidth(bandwidth),
        screening(kernel.screening * range),
        softening(range > 0 ? kernel.epsilon() / range : 0) {
    const double end_of_gaussian = kernel.sigma * std::sqrt(2 * bandwidth);
    is_whole = range < end_of_gaussian;
    if (is_whole) this->range = end_of_gaussian;
  }

  /// The same with only the band up to a longer range.
  [[nodiscard]] Split up_to(double outer_range) const {
    Split band = *this;
    band.outer_ratio = outer_range / range;
    return band;
  }

  /// The split at that range.
  [[nodiscard]] Split outer() const {
    Split wider = *this;
    wider.range *= outer_ratio;
    wider.screening *= outer_ratio;
    wider.softening /= outer_ratio;
    wider.outer_ratio = 0;
    return wider;
  }

  [[nodiscard]] int dimension() const { return logarithm ? 2 : 3; }
  [[nodiscard]] Window window() const { return Window(bandwidth, is_whole); }

  /// The greatest q.
  [[nodiscard]] double band_limit() const { return is_whole ? 2 * bandwidth : bandwidth; }

  /// A kernel that dies away within the range has none.
  [[nodiscard]] bool has_waves() const { return screening < bandwidth; }
  /// In units of the range.
  [[nodiscard]] double greatest_wavenumber() const {
    return has_waves() ? std::sqrt((band_limit() - screening) * (band_limit() + screening)) : 0;
  }
  /// The kernel's unit where lengths are in that of the range.
  [[nodiscard]] double unit() const { return logarithm ? 1 : 1 / range; }
  /// What is left out at the range, in that unit.
  [[nodiscard]] double error() const { return std::exp(-std::fmax(bandwidth, screening)); }

  /// Below one, the short-range part has already died away a little short of the range.
  /// The 0.6 is empirical; `benchmark cells` shows the errors that it leads to.
  [[nodiscard]] double steepness() const { return is_whole ? 1 : 1 - 0.6 / bandwidth; }
  /// The smooth part's share of a wave.
  [[nodiscard]] double filter(double q) const {
    if (is_whole) return std::exp(-q * q / (2 * band_limit()));
    return std::exp(-steepness() * q * q /
                    (bandwidth + std::sqrt(std::fmax(bandwidth * bandwidth - q * q, 0))));
  }

  /// The first has the kernel's own screening. The further ones are Plummer's; the last of those
  /// stands for all that are too weakly screened to differ, unless each is asked for.
  [[nodiscard]] std::vector<ScreenedTerm> terms(bool each = false) const;

  /// The smooth part up to `reach` ranges, in Chebyshev's polynomials of 2 (r / reach)^2 - 1.
  [[nodiscard]] std::vector<double> smooth_part(double reach) const;
};

/// Calls add(x, weight) for the nodes of a rule on [0, end] that copes with singular ends.
void integrate(double end, const std::function<void(double, double)>& add);

}  // namespace shiftless::detail
