// Builds operators when a tree first needs them, and keeps them while trees go on doing so.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <tuple>

#include "operators/frames.hpp"
#include "operators/level_operators.hpp"
#include "shiftless/options.hpp"
#include "tree/tree.hpp"

namespace shiftless::detail {

/// All that the far field needs for one tree.
template <class Exec>
struct FarOperators {
  struct OfLevel {
    /// Null where nothing is left of the kernel, or no boxes interact.
    std::shared_ptr<const Operators<Exec>> operators;
    KernelScale scale;
  };

  /// Null if there is no far field.
  std::shared_ptr<const Frames<Exec>> frames;
  Bands bands;
  std::vector<OfLevel> levels;
  /// Null in open space.
  std::shared_ptr<const Images<Exec>> images;
};

/// A map that forgets what has gone unused for a few rounds.
template <class Key, class Value>
class RecentlyUsed {
 public:
  template <class Make>
  std::shared_ptr<const Value> find_or_make(const Key& key, const Make& make) {
    Entry& entry = entries_[key];
    if (!entry.value) entry.value = make();
    entry.idle_rounds = 0;
    return entry.value;
  }

  void end_round() {
    for (auto at = entries_.begin(); at != entries_.end();) {
      at = ++at->second.idle_rounds > patience ? entries_.erase(at) : std::next(at);
    }
  }

 private:
  static constexpr int patience = 24;

  struct Entry {
    std::shared_ptr<const Value> value;
    int idle_rounds = 0;
  };
  std::map<Key, Entry> entries_;
};

template <class Exec>
class OperatorCache {
 public:
  OperatorCache(const Exec& exec, const KernelShape& kernel, const Options& options)
      : exec_(exec), kernel_(kernel), options_(options) {}

  /// Zero if the tree has no far field. Throws UnresolvedKernel if no order reaches the accuracy.
  int order_for(const Root& root, const std::vector<Level>& levels, const Accuracy& accuracy);

  /// The frames start at the first level that interacts, unless `top` names one.
  FarOperators<Exec> for_tree(const Root& root, const std::vector<Level>& levels,
                              const Accuracy& accuracy, int order, std::optional<int> top = {});

 private:
  /// Tolerance, length and sides.
  using BoxKey = std::tuple<double, double, Displacement>;
  /// The same with the order, and whether the cell is periodic.
  using OperatorKey = std::tuple<BoxKey, int, bool>;
  /// The same with the boxes along each axis, negative if it is open.
  using ImageKey = std::tuple<OperatorKey, std::array<int, 3>>;

  std::vector<int> interacting_levels(const Root& root, const std::vector<Level>& levels,
                                      const Accuracy& accuracy);
  [[nodiscard]] BoxKey key_of(const Root& root, int level, const Accuracy& accuracy) const;
  [[nodiscard]] BoxKernel kernel_of(const BoxKey& key) const;
  int order_of(const BoxKey& key, const Accuracy& accuracy);
  std::shared_ptr<const Images<Exec>> images_of(const OperatorKey& key,
                                                const Operators<Exec>& operators, const Root& root,
                                                const Accuracy& accuracy);

  Exec exec_;
  const KernelShape& kernel_;
  Options options_;
  RecentlyUsed<BoxKey, int> orders_;
  RecentlyUsed<int, Frames<Exec>> frames_;
  RecentlyUsed<OperatorKey, Operators<Exec>> operators_;
  RecentlyUsed<ImageKey, Images<Exec>> images_;
};

}  // namespace shiftless::detail
