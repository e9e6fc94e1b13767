// The order of a plan's calls, their timing and their refusals, on one rank or many.
#pragma once

#include "solver/checked_sum.hpp"
#include "solver/exclusions.hpp"
#include "solver/softening_lengths.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
class SolverBase : public Solver {
 public:
  SolverBase(const Exec& exec, std::unique_ptr<AnyKernel<Exec>> kernel, const Options& options,
             Method method, std::unique_ptr<Ranks> ranks)
      : exec_(exec),
        kernel_(std::move(kernel)),
        options_(options),
        method_(method),
        ranks_(std::move(ranks)) {}

  void prepare() final;
  void set_points(const ArrayRef& sources, const ArrayRef& targets, const Cell& cell) final;
  void set_softening(const ArrayRef& lengths) final;
  void set_exclusions(const GivenExclusions& given) final;
  void evaluate(const Arguments& arguments) final;
  [[nodiscard]] double energy(int vector) const final;
  [[nodiscard]] std::array<std::array<double, 3>, 3> virial(int vector) const final;
  [[nodiscard]] const Report& report() const final { return report_; }

 protected:
  /// Gives `sum` its points. Until it calls `forget_points`, a refusal leaves the last ones in
  /// place.
  virtual void arrange(const ArrayRef& sources, const ArrayRef& targets,
                       const PointSummary& summary, CheckedSum<Exec>& sum, Report& report) = 0;
  /// Goes from `take`, through `sum`, to `deliver`.
  virtual void run(const Arguments& arguments, CheckedSum<Exec>& sum, Report& report) = 0;
  /// This rank's sources as they were given, but wrapped.
  virtual ArrayRef given_sources(const CheckedSum<Exec>& sum) = 0;

  void forget_points();
  /// Reads the caller's charges and dipoles in the given order.
  Sources take(const Arguments& arguments, Span<const int> order);
  /// If the kernel is a spline: its lengths in the given order.
  std::optional<Span<const double>> softening_in(Span<const int> order);
  /// For the strengths that were taken, in the caller's order.
  Corrections corrections_for(const Arguments& arguments);
  /// Writes summarised results, which are in the given order, to the caller's arrays.
  void deliver(const Arguments& arguments, Span<const int> order, const Results<Exec>& results);

  [[nodiscard]] const Exec& exec() const { return exec_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const KernelTraits& traits() const { return traits_; }
  [[nodiscard]] Ranks& ranks() const { return *ranks_; }
  [[nodiscard]] bool targets_are_sources() const { return targets_are_sources_; }

 private:
  [[nodiscard]] PointSummary checked_summary(const ArrayRef& sources, const ArrayRef& targets,
                                             const Cell& cell) const;

  Exec exec_;
  std::unique_ptr<const AnyKernel<Exec>> kernel_;
  KernelTraits traits_ = kernel_->traits();
  Options options_;
  Method method_;
  std::unique_ptr<Ranks> ranks_;

  Report report_;
  CheckedSum<Exec> sum_{exec_, *kernel_, options_, method_, *ranks_, report_};
  SourceStrengths<Exec> given_;
  SofteningLengths<Exec> softening_{exec_, *ranks_, traits_.is_spline ? traits_.softening : 0};
  Exclusions<Exec> exclusions_{exec_, *kernel_, *ranks_};
  bool has_points_ = false, targets_are_sources_ = true;
  Index source_count_ = 0, target_count_ = 0;
  std::vector<double> energies_;
  std::vector<Virial> virials_;
};

}  // namespace shiftless::detail
