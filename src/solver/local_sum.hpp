// The fast multipole method on one rank's points, at one accuracy and unchecked.
#pragma once

#include "control/parameters.hpp"
#include "geometry/softened_points.hpp"
#include "mesh/mesh.hpp"
#include "mesh/short_range.hpp"
#include "operators/operator_cache.hpp"
#include "passes/aggregate.hpp"
#include "solver/halo.hpp"
#include "solver/layout.hpp"

namespace shiftless::detail {

template <class Exec>
class LocalSum {
 public:
  LocalSum(const Exec& exec, const AnyKernel<Exec>& kernel, const Options& options)
      : exec_(exec), kernel_(kernel), options_(options) {
    if (const KernelShape* part = kernel.imaginary_part())
      of_imaginary_part_.emplace(exec_, *part, options_);
  }

  /// Builds what does not depend on the points.
  void prepare(const Accuracy& accuracy);

  void set_points(const RankPoints<Exec>& points, const Layout& layout, SplitRule rule,
                  Timings& seconds);

  /// For a spline: those of the tree's sources, in its order.
  void set_softening(Span<const double> lengths, double least) {
    tree_.soften(softened_.set(exec_, tree_, lengths, least));
  }

  /// Throws UnresolvedKernel if none is high enough.
  [[nodiscard]] int order_for(const Accuracy& accuracy);
  /// Order zero leaves out the far field. The frames start at level `top`, if it is given. The
  /// occupancy is the greatest of all ranks' trees.
  void set_accuracy(const Accuracy& accuracy, int order, double occupancy,
                    std::optional<int> top = {});

  // The sum, in two halves so that messages can travel during the first.
  void sum_near(const Sources& sources, const Fields& fields, bool has_exclusions,
                Timings& seconds) const;
  /// For one charge vector, if there is a far field. The summaries of the boxes that have sources
  /// last until the next call.
  Span<const MomentSummary> sum_far(const VectorSources& sources, const Fields& fields,
                                    Timings& seconds, bool imaginary_part = false);
  [[nodiscard]] bool has_far_field() const { return real_.operators.reach(tree_.depth()); }
  [[nodiscard]] bool has_imaginary_part() const {
    return imaginary_.operators.reach(tree_.depth());
  }
  /// In a cell, the two halves are of the kernel's short-range part; this adds its smooth part.
  void sum_waves(const Ranks& ranks, const Sources& sources, const Fields& fields,
                 Timings& seconds);

  /// Its range is zero in open space.
  [[nodiscard]] Split split() const {
    return short_range_ ? short_range_->kernel.split() : Split();
  }
  [[nodiscard]] const Tree<Exec>& tree() const { return tree_; }
  [[nodiscard]] const FarOperators<Exec>& operators() const { return real_.operators; }

 private:
  /// A split kernel's short-range part, with its operators.
  struct ShortRangePart {
    ShortRangePart(const Exec& exec, const KernelTraits& whole, const Split& split,
                   const Options& options)
        : kernel(exec, whole, split, true), operators(exec, kernel, options) {}

    ShortRangeKernel<Exec> kernel;
    mutable OperatorCache<Exec> operators;
  };

  struct FarField {
    FarOperators<Exec> operators;
    ExpansionMemory<Exec> memory;
  };

  [[nodiscard]] const PairKernel<Exec>& pair_kernel() const {
    if (short_range_) return short_range_->kernel;
    return kernel_;
  }
  template <class Use>
  void with_mesh(const Use& use) {
    mesh_is_in_float_ ? use(mesh_in_float_) : use(mesh_in_double_);
  }
  /// Null in open space.
  std::shared_ptr<const ShortRangePart> short_range_at(const Accuracy& accuracy);

  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  Options options_;
  OperatorCache<Exec> of_kernel_{exec_, kernel_, options_};
  std::optional<OperatorCache<Exec>> of_imaginary_part_;
  /// By range and bandwidth.
  RecentlyUsed<std::pair<double, double>, ShortRangePart> short_ranges_;

  Lattice lattice_;
  double range_ = 0;
  Index own_sources_ = 0;
  Tree<Exec> tree_;
  PairPrecision precision_;
  std::shared_ptr<const ShortRangePart> short_range_;
  SoftenedPoints<Exec> softened_;
  Mesh<Exec, double> mesh_in_double_;
  Mesh<Exec, float> mesh_in_float_;
  bool mesh_is_in_float_ = false;
  /// Both have the same frames.
  FarField real_, imaginary_;
};

}  // namespace shiftless::detail
