// Fixed parameters cannot be both safe and cheap for all input: where the charges cancel, or crowd
// into a corner of a box, the same operators give errors a hundred times larger than usual. So a
// plan estimates where its error is, samples it there, and sums again more accurately if it has to.
#pragma once

#include "control/findings.hpp"
#include "control/sample_sums.hpp"

namespace shiftless::detail {

/// How hard the self-check looks.
enum class Scrutiny {
  estimate_only,
  /// A cell's reference is costly, and is not made again for a sum that is like a checked one.
  usual,
  always_sample,
  /// The accuracy cannot be raised, so the largest sample has the last word.
  last_word
};

template <class Exec>
class SampleCheck {
 public:
  SampleCheck(const Exec& exec, const AnyKernel<Exec>& kernel, const Ranks& ranks, double tolerance)
      : ranks_(ranks),
        tolerance_(tolerance),
        sampler_(exec, ranks),
        sums_(exec, kernel, ranks, tolerance) {}

  /// Collective. Throws where no accuracy could meet the tolerance.
  Verdict judge(const Evaluation<Exec>& sum, int number, const TargetErrors& errors, Outputs wanted,
                Scrutiny scrutiny);

  /// When the accuracy or the kind of problem changes.
  void forget() { precedents_.clear(); }

 private:
  /// A sum in a cell that was sampled and passed. All is relative to its result.
  struct Precedent {
    PerOutput estimate, error;
    int uses_left = 50;
  };

  Findings estimate(const Evaluation<Exec>& sum, TargetErrors errors, Outputs wanted);
  std::optional<Verdict> by_precedent(const Findings& findings, int number);
  void sample(const Evaluation<Exec>& sum, int size, Findings& findings);
  void find_floor(const Evaluation<Exec>& sum, Findings& findings);
  [[nodiscard]] bool may_start_in_float(const Evaluation<Exec>& sum) const;

  const Ranks& ranks_;
  double tolerance_;
  TargetSampler<Exec> sampler_;
  SampleSums<Exec> sums_;
  /// For each gauge of each vector.
  std::vector<Precedent> precedents_;
};

}  // namespace shiftless::detail
