// Builds operators when a tree first needs them, and keeps them while trees go on doing so.
#pragma once

#include <optional>
#include <utility>

#include "geometry/tree.hpp"
#include "operators/far_operators.hpp"
#include "shiftless/options.hpp"
#include "support/recently_used.hpp"

namespace shiftless::detail {

template <class Exec>
class OperatorCache {
 public:
  OperatorCache(const Exec& exec, const KernelShape& kernel, const Options& options)
      : exec_(exec), kernel_(kernel), options_(options) {}

  /// Zero if the tree has no far field. Throws UnresolvedKernel if no order reaches the accuracy.
  int order_for(const Root& root, const std::vector<Level>& levels, const ErrorBudget& budget);

  /// The frames start at the first level that interacts, unless `top` names one. All ranks
  /// must pass the same budget and order.
  FarOperators<Exec> for_tree(const Ranks& ranks, const Root& root,
                              const std::vector<Level>& levels, const ErrorBudget& budget,
                              int order, std::optional<int> top = {});

 private:
  /// Tolerance and length.
  using BoxKey = std::pair<double, double>;
  /// The same with the order.
  using OperatorKey = std::pair<BoxKey, int>;

  std::vector<int> interacting_levels(const Root& root, const std::vector<Level>& levels,
                                      const ErrorBudget& budget);
  /// Those that any rank lacks for its levels. Collective.
  void build_missing(const Ranks& ranks, const std::vector<double>& lengths,
                     const ErrorBudget& budget, const Modes& modes);
  [[nodiscard]] BoxKey key_of(const Root& root, int level, const ErrorBudget& budget) const;
  [[nodiscard]] ErrorBudget budget_for(const BoxKey& key, const ErrorBudget& budget) const;
  int order_of(const BoxKey& key, const ErrorBudget& given);

  Exec exec_;
  const KernelShape& kernel_;
  Options options_;
  RecentlyUsed<BoxKey, int> orders_;
  RecentlyUsed<int, Frames<Exec>> frames_;
  RecentlyUsed<OperatorKey, LevelOperators<Exec>> operators_;
};

}  // namespace shiftless::detail
