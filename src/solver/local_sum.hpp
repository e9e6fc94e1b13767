// The fast multipole method on one rank's points, at one accuracy and unchecked.
#pragma once

#include "accuracy/parameters.hpp"
#include "operators/operator_cache.hpp"
#include "passes/aggregate.hpp"
#include "periodic/images.hpp"
#include "solver/layout.hpp"

namespace shiftless::detail {

/// Operators outlive a tree, and all trees of a plan share them.
template <class Exec>
struct Caches {
  OperatorCache<Exec> operators;
  ImageCache<Exec> images;
};

template <class Exec>
class LocalSum {
 public:
  LocalSum(const Exec& exec, const AnyKernel<Exec>& kernel, Caches<Exec>& caches)
      : exec_(exec), kernel_(kernel), caches_(caches) {}

  /// Absent targets are the sources. With `matched`, target i is source i though both are given.
  void set_points(const ArrayRef& sources, const ArrayRef& targets, bool matched,
                  const Layout& layout, const SplitRule& rule, Timings& seconds);

  /// Throws UnresolvedKernel if none is high enough.
  [[nodiscard]] int order_for(const Accuracy& accuracy) const;
  /// Order zero leaves out the far field. The frames start at level `top`, if it is given.
  void set_accuracy(const Accuracy& accuracy, int order, std::optional<int> top = {});

  // The sum, in two halves so that messages can travel during the first.
  void sum_near(const StrengthColumns& sources, const Fields& fields, Timings& seconds) const;
  /// For one charge vector, if there is a far field. The summaries of the boxes that have sources
  /// last until the next call.
  Span<const MomentSummary> sum_far(const VectorSources& sources, const Fields& fields,
                                    Timings& seconds);
  [[nodiscard]] bool has_far_field() const { return operators_.reach(tree_.depth()); }

  [[nodiscard]] const Tree<Exec>& tree() const { return tree_; }
  [[nodiscard]] const FarOperators<Exec>& operators() const { return operators_; }

 private:
  Exec exec_;
  const AnyKernel<Exec>& kernel_;
  Caches<Exec>& caches_;
  Tree<Exec> tree_;
  PairPrecision precision_;
  FarOperators<Exec> operators_;
  std::shared_ptr<const Images<Exec>> images_;
  ExpansionMemory<Exec> memory_;
};

}  // namespace shiftless::detail
