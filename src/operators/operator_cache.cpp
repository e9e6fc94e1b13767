#include "operators/operator_cache.hpp"

#include "support/errors.hpp"

namespace shiftless::detail {

template <class Exec>
std::vector<int> OperatorCache<Exec>::interacting_levels(const Root& root,
                                                         const std::vector<Level>& levels,
                                                         const ErrorBudget& budget) {
  std::vector<int> interacting;
  for (int level = 0; level < static_cast<int>(levels.size()); ++level) {
    if (levels[level].interacts && order_of(key_of(root, level, budget), budget) > 0)
      interacting.push_back(level);
  }
  return interacting;
}

template <class Exec>
int OperatorCache<Exec>::order_for(const Root& root, const std::vector<Level>& levels,
                                   const ErrorBudget& budget) {
  int order = 0;
  for (const int level : interacting_levels(root, levels, budget)) {
    order = greater(order, order_of(key_of(root, level, budget), budget));
  }
  return order;
}

template <class Exec>
FarOperators<Exec> OperatorCache<Exec>::for_tree(const Ranks& ranks, const Root& root,
                                                 const std::vector<Level>& levels,
                                                 const ErrorBudget& budget, int order,
                                                 std::optional<int> top) {
  FarOperators<Exec> far;
  if (order == 0) return far;
  const std::vector<int> interacting = interacting_levels(root, levels, budget);
  const Modes modes(kernel_.traits().dimension, order);
  far.frames = frames_.find_or_make(order, [&] {
    return std::make_shared<Frames<Exec>>(exec_, modes,
                                          options_.span > 0 ? options_.span : span_for(order));
  });
  // The order may be that of another rank, and no level interact here.
  const int first = interacting.empty() ? static_cast<int>(levels.size()) : interacting.front();
  far.bands = {top.value_or(first), far.frames->span()};
  far.levels.resize(levels.size());
  std::vector<double> lengths;
  lengths.reserve(interacting.size());
  for (const int level : interacting) lengths.push_back(key_of(root, level, budget).second);
  build_missing(ranks, lengths, budget, modes);
  for (const int level : interacting) {
    far.levels[level] = {operators_.at({key_of(root, level, budget), order}),
                         kernel_.scale(root.length_at(level))};
  }
  orders_.end_round();
  frames_.end_round();
  operators_.end_round();
  return far;
}

template <class Exec>
void OperatorCache<Exec>::build_missing(const Ranks& ranks, const std::vector<double>& lengths,
                                        const ErrorBudget& budget, const Modes& modes) {
  const auto next_missing = [&] {
    double longest = 0;
    for (const double length : lengths) {
      if (!operators_.has({{budget.tolerance, length}, modes.order}))
        longest = greater(longest, length);
    }
    return ranks.max(longest);
  };
  for (double length = next_missing(); length > 0; length = next_missing()) {
    const BoxKey box{budget.tolerance, length};
    // More degrees would add nothing but time.
    constexpr int margin = 2;
    const Modes own(modes.dimension, lesser(order_of(box, budget) + margin, modes.order));
    // A rank that has them already still does its share.
    ranks.together([&] {
      auto made = std::make_shared<LevelOperators<Exec>>(exec_, BoxKernel(kernel_, length), own,
                                                         modes, budget_for(box, budget),
                                                         SharedLoop(host_loop(exec_), ranks));
      // Their messages need all ranks to have the same.
      operators_.replace({box, modes.order}, made);
    });
  }
}

template <class Exec>
auto OperatorCache<Exec>::key_of(const Root& root, int level, const ErrorBudget& budget) const
    -> BoxKey {
  return {budget.tolerance, kernel_.like(root.length_at(level))};
}

/// Well within the softening, no near field outweighs the far one. But the kernel is all but a
/// parabola there, and more digits cost little.
template <class Exec>
ErrorBudget OperatorCache<Exec>::budget_for(const BoxKey& key, const ErrorBudget& budget) const {
  const KernelTraits traits = kernel_.traits();
  const bool is_within = !traits.self_similar && key.second < innermost_side * traits.softening;
  return is_within ? budget.times(std::clamp(1e-12 / budget.tolerance, 0.01, 1.0)) : budget;
}

/// Zero if nothing is left of the kernel.
template <class Exec>
int OperatorCache<Exec>::order_of(const BoxKey& key, const ErrorBudget& given) {
  return *orders_.find_or_make(key, [&] {
    const ErrorBudget budget = budget_for(key, given);
    const BoxKernel kernel(kernel_, key.second);
    if (kernel.magnitude() == 0) return std::make_shared<int>(0);
    // Round-off hides errors below this; two more degrees then go as far as it allows.
    constexpr double finest = 2e-12;
    const int order = options_.order > 0
                          ? options_.order
                          : greater(2, kernel.order_for(greater(budget.truncation, finest)));
    if (order > max_order) {
      refuse<UnresolvedKernel>(
          "no order up to ", max_order, " resolves the kernel to a tolerance of ", budget.tolerance,
          " between boxes of side ", kernel.length(),
          ": it must be smooth away from zero, and not oscillate across a box");
    }
    return std::make_shared<int>(
        budget.truncation < finest && options_.order == 0 ? lesser(order + 2, max_order) : order);
  });
}

SHIFTLESS_COMPILE_CLASS(OperatorCache)

}  // namespace shiftless::detail
