// A sum that meets its tolerance: it sums, has the result checked, and if need be sums again more
// accurately. All calls that change it are collective.
#pragma once

#include "control/accuracy_memory.hpp"
#include "control/error_estimate.hpp"
#include "control/self_check.hpp"
#include "shiftless/detail/solver/solver.hpp"
#include "solver/far_sum.hpp"
#include "solver/virial_check.hpp"
#include "solver/virial_sum.hpp"

namespace shiftless::detail {

template <class Exec>
class CheckedSum {
 public:
  /// Keeps `report` up to date.
  CheckedSum(const Exec& exec, const AnyKernel<Exec>& kernel, const Options& options, Method method,
             const Ranks& ranks, Report& report)
      : exec_(exec),
        kernel_(kernel),
        options_(options),
        method_(method),
        ranks_(ranks),
        report_(report) {}

  void prepare();
  [[nodiscard]] Layout layout_for(const PointSummary& summary, Load load) const;

  // After new points, operators must be chosen.
  void set_points(const RankPoints<Exec>& points, const Layout& layout);
  void choose_first_operators();
  /// For a spline, before each evaluation.
  void set_softening(Span<const double> lengths) {
    ranks_.together([&] { local_.set_softening(lengths, layout_.points.softening.least); });
  }

  /// The arguments say which results are wanted, and in which type.
  const Results<Exec>& evaluate(const Arguments& arguments, const Sources& sources,
                                Corrections corrections);

  /// Of the latest evaluation, if it asked for them.
  [[nodiscard]] const std::vector<Virial>& virials() const { return virials_; }
  [[nodiscard]] const Tree<Exec>& tree() const { return local_.tree(); }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] CostModel cost(const Layout& layout) const {
    return {kernel_.traits(), options_, layout.accuracy, layout.load};
  }

 private:
  CheckResult sum_until_accurate(const Arguments& arguments, const Sources& sources);
  void sum_once(const Arguments& arguments, const Sources& sources);
  void sum_directly(const Sources& sources, const Fields& fields);
  void sum_by_tree(const Sources& sources, const Fields& fields);
  CheckResult check(const Arguments& arguments, const Sources& sources, Sampling sampling);
  std::vector<Virial> better_virials(const Arguments& arguments, const Sources& sources);
  [[nodiscard]] Sampling usual_sampling() const;
  bool improve(const CheckResult& result);
  bool try_accuracy(const Accuracy& accuracy);
  bool set_accuracy(const Accuracy& accuracy);
  void choose_operators();
  [[noreturn]] void give_up(const CheckResult& result) const;
  [[nodiscard]] bool can_sum_directly() const;
  [[nodiscard]] bool has_far_field() const {
    return !layout_.direct && method_ != Method::near_field_only;
  }

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  Options options_;
  Method method_;
  const Ranks& ranks_;
  Report& report_;

  bool prepared_ = false;
  /// Not after an evaluation that failed while it changed them.
  bool operators_are_whole_ = false;
  Layout layout_;
  Index own_sources_ = 0;
  Halo<Exec>* halo_ = nullptr;
  /// The present one, and the one that these points started with.
  Accuracy accuracy_{options_.tolerance}, first_accuracy_ = accuracy_;
  AccuracyMemory memory_{options_.tolerance};

  LocalSum<Exec> local_{exec_, kernel_, options_};
  AllPairs<Exec> all_pairs_{exec_};
  /// In a direct sum, each rank has all sources.
  Ranks alone_;
  EwaldSum<Exec> ewald_sum_{exec_, kernel_.traits(), alone_,
                            method_ == Method::direct ? tightest_tolerance : options_.tolerance};
  /// Of the present evaluation.
  Corrections corrections_;
  Results<Exec> results_, spare_results_;
  VirialSum<Exec> virial_sum_{exec_, kernel_.traits(), ranks_, local_};
  std::vector<Virial> virials_;
  VirialCheck virial_check_{options_.tolerance};
  ErrorEstimate<Exec> estimate_{exec_, kernel_};
  FarSum<Exec> far_sum_{exec_, ranks_, local_, estimate_};
  SampleCheck<Exec> self_check_{exec_, kernel_, ranks_, options_.tolerance};
};

}  // namespace shiftless::detail
