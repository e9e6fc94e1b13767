// Keeps the tolerance, from outside the sum: it chooses parameters, calls the sum, checks the
// outcome, and if need be calls it again with better ones. All calls that change it are collective.
#pragma once

#include "control/error_estimate.hpp"
#include "control/self_check.hpp"
#include "control/tuner.hpp"
#include "control/virial_check.hpp"

namespace shiftless::detail {

template <class Exec>
class ErrorControl {
 public:
  /// Sees the results of each try before they are checked. The last ones are the outcome's.
  using OnSum = std::function<void(const Results<Exec>&)>;

  ErrorControl(const Setup<Exec>& setup, Sum<Exec>& sum, Tuner<Exec>& tuner)
      : setup_(setup), sum_(sum), tuner_(tuner) {}

  /// Valid until the next call.
  const Outcome<Exec>& evaluate(const Request& request, const OnSum& on_sum);

 private:
  CheckResult sum_until_accurate(const Request& request, const OnSum& on_sum);
  [[nodiscard]] Evaluation<Exec> evaluation(const Request& request, int vector) const;
  void start_check(const Request& request, int vector, Sampling sampling);
  /// Of all vectors, once that of the first has been started.
  CheckResult finish_check(const Request& request, Sampling sampling);
  std::vector<Virial> better_virials(const Request& request);
  [[noreturn]] void give_up(const CheckResult& result) const;

  Setup<Exec> setup_;
  Sum<Exec>& sum_;
  Tuner<Exec>& tuner_;
  Outcome<Exec> outcome_, reference_;
  /// The tuner's, when the estimate and the sample last saw them.
  typename Tuner<Exec>::Changes seen_;
  ErrorEstimate<Exec> estimate_{setup_.exec};
  SampleCheck<Exec> sample_check_{setup_.exec, setup_.kernel, setup_.ranks,
                                  setup_.options.tolerance};
  VirialCheck virial_check_{setup_.options.tolerance};
};

}  // namespace shiftless::detail
