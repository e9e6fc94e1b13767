// Fixed parameters cannot be both safe and cheap for all input: where the charges cancel, or crowd
// into a corner of a box, the same operators give errors a hundred times larger than usual. So a
// plan samples its error, and sums again more accurately if it has to.
#pragma once

#include "accuracy/sampled_errors.hpp"

namespace shiftless::detail {

template <class Exec>
class CheckedSum {
 public:
  explicit CheckedSum(Phases<Exec>& phases) : phases_(phases), sample_(phases) {}

  /// For new points.
  void forget() { checked_ = {}; }

  /// From the phases' sources to their summarised results.
  void operator()(const Arguments& arguments);

 private:
  struct Outputs {
    bool potential = false, gradient = false;
  };

  void sum_and_summarise(const Arguments& arguments);
  [[nodiscard]] bool is_due() const;
  void meet_tolerance(const Arguments& arguments);
  [[nodiscard]] bool is_periodic() const { return phases_.layout().cell.periodic_axes() > 0; }
  [[nodiscard]] bool can_sum_directly() const;
  [[noreturn]] void give_up(double error) const;
  [[nodiscard]] PerOutput errors(double floor,
                                 PerOutput ErrorEstimate::*kind = &ErrorEstimate::error) const;

  Phases<Exec>& phases_;
  SampledErrors<Exec> sample_;
  Outputs wanted_, checked_;
};

}  // namespace shiftless::detail
