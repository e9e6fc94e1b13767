// A virial is one sum over all particles, so no sample of targets can check it. Its error is
// modelled on that of the forces, and seen in the torque that they leave.
#pragma once

#include "control/cancellation.hpp"
#include "control/check_result.hpp"

namespace shiftless::detail {

struct VirialError {
  /// The promise, in tolerances.
  static constexpr double allowance = 10;

  /// The norm of the virial, and what that would be if each particle's share had a random sign.
  double size = 0, uncancelled = 0;
  /// The norm of the terms that it is summed from: force times arm.
  double terms = 0;
  /// The norm of its antisymmetric part, where that should be zero.
  double torque = 0;
  /// A cell's split errs with the same sign at all particles: this much if they are disordered, and
  /// this much more for their net charge.
  double bias = 0, of_net_charge = 0;

  [[nodiscard]] CheckResult check(double error_of_forces, double times_bias,
                                  double tolerance) const {
    const double error =
        std::max(error_of_forces * terms, 2 * torque) + times_bias * bias + of_net_charge;
    // A virial that overflows is refused for that.
    if (error == 0 || !std::isfinite(size)) return {};
    const auto excess = [&](double floor) {
      return error * CheckResult::margin / std::max(size, floor * uncancelled) /
             (allowance * tolerance);
    };
    CheckResult result{{}, 0, excess(deepest_cancellation), excess(cancellation_floor(tolerance))};
    result.is_due_to_virial = true;
    return result;
  }
};

}  // namespace shiftless::detail
