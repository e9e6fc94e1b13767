// Fixed parameters cannot be both safe and cheap for all input: where the charges cancel, or crowd
// into a corner of a box, the same operators give errors a hundred times larger than usual. So a
// plan samples its error, and sums again more accurately if it has to.
#pragma once

#include "accuracy/sampled_errors.hpp"

namespace shiftless::detail {

struct Outputs {
  bool potential = false, gradient = false;
};

/// Relative errors, each the worst of the vectors.
struct Verdict {
  /// A sample may miss the worst targets, so it has to stay this far below the tolerance.
  static constexpr double margin = 2;

  double tolerance = 0;
  PerOutput sampled;
  /// The worse of the wanted outputs, with the floor for results that cancel.
  double error = 0;
  /// The same with the higher floor that holds where round-off limits the accuracy.
  double error_at_round_off = 0;

  [[nodiscard]] bool passes() const { return error * margin <= tolerance; }
  [[nodiscard]] bool passes_at_round_off() const {
    return error_at_round_off * margin <= tolerance;
  }
  [[nodiscard]] int powers_missing() const {
    return static_cast<int>(std::ceil(std::log10(lesser(2 * error * margin / tolerance, 1e4))));
  }
};

template <class Exec>
class SampleCheck {
 public:
  SampleCheck(const Exec& exec, const AnyKernel<Exec>& kernel, const Ranks& ranks, double tolerance)
      : ranks_(ranks), tolerance_(tolerance), sample_(exec, kernel, ranks) {}

  /// Collective. Throws where no accuracy could meet the tolerance.
  Verdict judge(const Evaluation<Exec>& sum, Outputs wanted, const SumInCell& sum_in_cell);

 private:
  [[nodiscard]] bool may_start_in_float(const Evaluation<Exec>& sum) const;

  const Ranks& ranks_;
  double tolerance_;
  SampledErrors<Exec> sample_;
};

}  // namespace shiftless::detail
