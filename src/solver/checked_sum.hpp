// A sum that meets its tolerance: it sums, has the result checked, and if need be sums again more
// accurately. All calls that change it are collective.
#pragma once

#include "accuracy/self_check.hpp"
#include "passes/all_pairs.hpp"
#include "shiftless/detail/solver/solver.hpp"
#include "solver/finer_sum.hpp"
#include "solver/halo.hpp"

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
  [[nodiscard]] Layout layout_for(const PointSummary& summary, Vectors vectors) const;

  // After new points, operators must be chosen.
  void set_points(const RankPoints<Exec>& points, const Layout& layout);
  void choose_operators();

  /// The arguments say which results are wanted, and in which type.
  const Results<Exec>& evaluate(const Arguments& arguments, const StrengthColumns& sources);

  [[nodiscard]] const Tree<Exec>& tree() const { return local_.tree(); }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] CostModel cost(Vectors vectors) const {
    return {kernel_.traits(), options_, vectors};
  }

 private:
  void sum_once(const Arguments& arguments, const StrengthColumns& sources);
  [[nodiscard]] bool check_is_due(Outputs wanted) const;
  Verdict check(Outputs wanted, const StrengthColumns& sources);
  bool improve(const Verdict& verdict);
  bool tighten(int powers);
  [[nodiscard]] bool can_sum_directly() const;
  [[nodiscard]] bool is_periodic() const { return layout_.cell.periodic_axes() > 0; }
  [[nodiscard]] Accuracy accuracy() const {
    return Accuracy(options_.tolerance).raised(tightenings_);
  }

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  Options options_;
  Method method_;
  const Ranks& ranks_;
  Report& report_;

  bool prepared_ = false;
  Layout layout_;
  Index own_sources_ = 0;
  Halo<Exec>* halo_ = nullptr;
  int tightenings_ = 0;
  Outputs checked_;

  Caches<Exec> caches_{{exec_, kernel_, options_}, {}};
  LocalSum<Exec> local_{exec_, kernel_, caches_};
  AllPairs<Exec> all_pairs_{exec_, kernel_};
  Results<Exec> results_;
  SampleCheck<Exec> self_check_{exec_, kernel_, ranks_, options_.tolerance};
  FinerSum<Exec> finer_{exec_, kernel_, caches_};
};

}  // namespace shiftless::detail
