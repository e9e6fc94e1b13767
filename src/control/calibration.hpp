// A cell's sample costs about a time step, so it stands for the next sums of one charge vector. The
// error mostly follows the spectrum, and is sampled along its path as an integrator would step: in
// short strides, which double for as long as the error stays the same.
#pragma once

#include "control/error_norms.hpp"
#include "mesh/spectrum.hpp"

namespace shiftless::detail {

class Calibration {
 public:
  /// Sees each sum in turn, and returns nothing if it needs a sample. Boxes that are some times
  /// `finer` than the range feel a move so much sooner than the waves do.
  std::optional<CheckResult> predict(const ErrorNorms& norms, const Spectrum& spectrum,
                                     double finer) {
    finer = std::max(finer, 1.0);
    // What comes after a jump may be another system.
    if (!(finer * spectrum.distance_from(latest_) <= greatest_step)) *this = {};
    latest_ = spectrum;
    travelled_ = finer * spectrum.distance_from(sampled_);
    // Many waves keep their error as they change, but a few may come into step at any time.
    const double longest_stride =
        shortest_stride * std::max(square(spectrum.strong_waves() / few_waves), 1.0);
    if (uses_left_-- <= 0 || travelled_ > std::min(stride_, longest_stride) ||
        spectrum.strain_from(sampled_) > greatest_strain)
      return {};
    const PerOutput estimate = norms.relative(norms.estimate, 0);
    const PerOutput jump = norms.relative(spectrum.greatest_jump, 0);
    double error = 0;
    for (int i = 0; i < max_outputs; ++i) {
      if (estimate[i] == 0) continue;
      const double growth = estimate[i] / estimate_[i];
      if (!(growth < alike && growth > 1 / alike)) return {};
      const double in_order = square(jump[i]) - square(jump_in_disorder * estimate[i]);
      if (!(growth * error_[i] + std::sqrt(std::max(in_order, 0.0)) <= norms.tolerance)) return {};
      error = std::max(error, growth * error_[i]);
    }
    const double excess = error * CheckResult::margin / norms.tolerance;
    if (!(excess <= 1) || norms.excess_of_decayed_field() > 1) return {};
    return CheckResult{{}, error, excess, excess};
  }

  /// The sum that it saw last has been sampled, and has passed.
  void set(const ErrorNorms& norms) {
    const PerOutput error = norms.relative(norms.error, 0);
    const double change = PerOutput::each([&](int i) {
                            return std::abs(square(error[i]) - square(error_[i]));
                          }).greatest();
    if (change > square(steady * norms.tolerance)) {
      stride_ = std::max(stride_ / 2, shortest_stride);
    } else if (std::isfinite(travelled_)) {
      stride_ = std::clamp(2 * travelled_, stride_, 2 * stride_);
    }
    estimate_ = norms.relative(norms.estimate, 0);
    error_ = error;
    sampled_ = latest_;
    uses_left_ = most_uses;
  }

 private:
  /// In radians. A step of 2 fs moves water by less than 0.1, and an error of ten times the
  /// tolerance would gain half of it within the shortest stride.
  static constexpr double shortest_stride = 0.05, greatest_step = 0.3, greatest_strain = 0.2;
  /// Layers have about so many. A liquid of some thousand atoms has enough for any stride.
  static constexpr double few_waves = 16;
  /// In estimates. Random charges come to 4 to 11, but do not jump together. Layers have several
  /// times that.
  static constexpr double jump_in_disorder = 11;
  /// In tolerances. An error of 0.4 that gained this much, in squares, stays below one for another
  /// stride of twice the length.
  static constexpr double steady = 0.25;
  /// The true error follows the estimate only so far. A choice, like the most uses, at which the
  /// samples add a fiftieth.
  static constexpr double alike = 1.25;
  static constexpr int most_uses = 50;

  Spectrum latest_, sampled_;
  /// Relative to the sampled sum's result.
  PerOutput estimate_, error_;
  /// The distance is infinite before the first sample.
  double travelled_ = HUGE_VAL, stride_ = shortest_stride;
  int uses_left_ = 0;
};

}  // namespace shiftless::detail
