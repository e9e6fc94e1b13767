// A sum of a few terms, at fixed parameters. It knows nothing of tolerances.
#pragma once

#include "pairs/common_spline.hpp"
#include "quantities/corrections.hpp"
#include "sum/mesh_terms.hpp"
#include "sum/terms.hpp"
#include "sum/virial_shares.hpp"
#include "sum/virial_sum.hpp"

namespace shiftless::detail {

struct Parameters {
  /// Without it, there is no far field.
  std::optional<ErrorBudget> operators;
  PairPrecision pairs;
  MeshAccuracy mesh;
  /// Their far partners get no operators, but are summed pair by pair.
  std::vector<int> levels_in_pairs{};
};

/// What one evaluation is to sum, in the order of the tree.
struct Request {
  /// They say which results are wanted, and in which type.
  const Arguments& arguments;
  Sources sources;
  Corrections corrections;
};

template <class Exec>
struct Outcome {
  Results<Exec> results;
  /// For each vector, if they were asked for.
  std::vector<Virial> virials;
  /// For each vector, if a mesh had a part in the sum and found them.
  std::vector<Spectrum> spectra;
  /// For each vector and box: the mean square of its moments, in which a unit charge counts as one.
  /// None without a far field.
  Buffer<Exec, double> moment_squares{"shiftless::far::moment_squares"};
};

/// Its calls are collective.
template <class Exec>
class Sum {
 public:
  /// Of the options, the operators take the order and the span.
  Sum(const Exec& exec, const AnyKernel<Exec>& kernel, const Options& options,
      double direct_accuracy, const Ranks& ranks, Timings& seconds);

  /// Builds what does not depend on the points.
  void prepare(const ErrorBudget& budget);

  /// After each move. Throws UnresolvedKernel, with nothing changed, if they cannot be reached.
  void set_parameters(const Geometry<Exec>& geometry, const Parameters& parameters);

  /// Later kernels may then read the fields, though the host has not waited for them.
  void start(const Geometry<Exec>& geometry, const Request& request, Outcome<Exec>& outcome);
  /// The rest of the outcome.
  void finish(const Geometry<Exec>& geometry, const Request& request, Outcome<Exec>& outcome);

  /// Once, for the fields of the latest evaluation.
  void find_virial_shares(const Geometry<Exec>& geometry, const Request& request,
                          const Fields& fields);

  /// Its range is zero unless a tree sums a cell.
  [[nodiscard]] Split split() const {
    return short_range_ ? short_range_->kernel.split() : Split();
  }
  [[nodiscard]] const FarOperators<Exec>& operators() const { return far_.operators(); }
  /// The whole kernel, as the far field takes it.
  [[nodiscard]] const PairKernel<Exec>& kernel() const {
    if (spline_) return spline_->kernel;
    return kernel_;
  }

 private:
  /// What the tree sums in place of the caller's kernel, with its operators.
  template <class Kernel>
  struct StandIn {
    template <class... Arguments>
    StandIn(const Exec& exec, const Options& options, const Arguments&... arguments)
        : kernel(arguments...), operators(exec, kernel, options) {}

    Kernel kernel;
    mutable OperatorCache<Exec> operators;
  };
  using ShortRangePart = StandIn<ShortRangeKernel<Exec>>;
  using InCore = StandIn<CommonSpline<Exec>>;

  void add_terms(const Geometry<Exec>& geometry, const Sources& sources,
                 const PairPrecision& precision, const Fields& fields, Span<double> moment_squares);

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  Options options_;
  const Ranks& ranks_;
  Timings& seconds_;

  OperatorCache<Exec> of_kernel_{exec_, kernel_, options_};
  std::optional<OperatorCache<Exec>> of_imaginary_part_;
  /// By range and band limit.
  RecentlyUsed<std::pair<double, double>, ShortRangePart> short_ranges_;
  std::shared_ptr<const ShortRangePart> short_range_;
  /// By softening.
  RecentlyUsed<double, InCore> splines_;
  std::shared_ptr<const InCore> spline_;
  PairPrecision precision_;

  std::vector<int> levels_in_pairs_;
  ListCutter<Exec> cutter_;
  CousinLists<Exec> cousins_;
  ClusterTerm<Exec> clusters_{exec_};
  FarTerm<Exec> far_{exec_, ranks_, seconds_};
  MeshTerms<Exec> mesh_{exec_, ranks_};
  DirectTerm<Exec> direct_;
  VirialSum<Exec> virial_{exec_, kernel_.traits(), ranks_, far_};
  VirialShares<Exec> shares_{exec_};
  SourceStrengths<Exec> weighed_;
  Results<Exec> of_weighed_;
};

}  // namespace shiftless::detail
