#include "control/virial_check.hpp"

#include "control/cancellation.hpp"

namespace shiftless::detail {
namespace {

CheckResult check_one(const VirialError& of, double error_of_forces, double times_bias,
                      double tolerance) {
  const double error =
      std::max(error_of_forces * of.terms, 2 * of.torque) + times_bias * of.bias + of.of_net_charge;
  // A virial that overflows is refused for that.
  if (error == 0 || !std::isfinite(of.size)) return {};
  const auto excess = [&](double floor) {
    return error * CheckResult::margin / std::max(of.size, floor * of.uncancelled) /
           (VirialCheck::allowance * tolerance);
  };
  CheckResult result{{}, 0, excess(deepest_cancellation), excess(cancellation_floor(tolerance))};
  result.is_due_to_virial = true;
  return result;
}

}  // namespace

CheckResult VirialCheck::check_exact(const std::vector<Virial>& virials) const {
  CheckResult result = CheckResult::of_exact_sum();
  for (const Virial& virial : virials)
    result.join(check_one(virial.error, DBL_EPSILON, 1, tolerance_));
  return result;
}

CheckResult VirialCheck::check(const CheckResult& of_forces, const std::vector<Virial>& virials,
                               const Split& split, const Lattice& lattice, const Better& better) {
  const auto with = [&](double times_bias) {
    CheckResult result = of_forces;
    for (const Virial& virial : virials)
      result.join(check_one(virial.error, of_forces.error, times_bias, tolerance_));
    return result;
  };
  // Forces that needed a new sample may be of particles that are ordered otherwise.
  if (of_forces.sampled) last_.reset();
  if (last_ && last_->holds_for(split, lattice)) return with(last_->times_bias);
  // The worst crystal that was tried had 120.
  constexpr double beyond_any_crystal = 1000;
  if (with(beyond_any_crystal).passes()) return with(beyond_any_crystal);
  if (!with(1).passes()) return with(1);

  const std::vector<Virial> references = better();
  double times_bias = 1;
  for (std::size_t i = 0; i < references.size(); ++i) {
    const double error = (virials[i].value - references[i].value).norm();
    times_bias = std::fmax(times_bias, error / virials[i].error.bias);
  }
  last_ = {split, lattice, times_bias};
  return with(times_bias);
}

bool VirialCheck::Measurement::holds_for(const Split& other_split,
                                         const Lattice& other_lattice) const {
  // A greater strain may move a peak past the last wave.
  const auto alike = [](double a, double b) { return std::abs(a / b - 1) < 0.01; };
  for (int axis = 0; axis < lattice.periodic_axes; ++axis) {
    if (!alike(lattice.length(axis), other_lattice.length(axis)) ||
        !alike(lattice.thickness(axis), other_lattice.thickness(axis)))
      return false;
  }
  return split.range == other_split.range && split.bandwidth == other_split.bandwidth;
}

}  // namespace shiftless::detail
