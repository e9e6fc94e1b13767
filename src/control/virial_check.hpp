// A virial is one sum over all particles, so no sample of targets can check it. Its error is
// modelled on that of the forces, and seen in the torque that they leave.
//
// The error of a cell's split repeats from one particle to the next as far as they are ordered, and
// then adds up in the virial. That hangs on where the Bragg peaks lie, so it has to be measured.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "control/check_result.hpp"
#include "sum/virial.hpp"

namespace shiftless::detail {

class VirialCheck {
 public:
  /// The promise, in tolerances.
  static constexpr double allowance = 10;

  /// The virials of a more accurate sum, or none if there is no such sum.
  using Better = std::function<std::vector<Virial>()>;

  explicit VirialCheck(double tolerance) : tolerance_(tolerance) {}

  /// Of a sum in which there is only round-off.
  [[nodiscard]] CheckResult check_exact(const std::vector<Virial>& virials) const;
  /// Adds to the check of the forces.
  CheckResult check(const CheckResult& of_forces, const std::vector<Virial>& virials,
                    const Split& split, const Lattice& lattice, const Better& better);

 private:
  struct Measurement {
    Split split;
    Lattice lattice;
    /// The error, in multiples of the bias that disordered charges have.
    double times_bias;

    [[nodiscard]] bool holds_for(const Split& other_split, const Lattice& other_lattice) const;
  };

  double tolerance_;
  std::optional<Measurement> last_;
};

}  // namespace shiftless::detail
