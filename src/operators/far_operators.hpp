#pragma once

#include <memory>

#include "geometry/tree.hpp"
#include "operators/frames.hpp"
#include "operators/level_operators.hpp"

namespace shiftless::detail {

/// All that the far field needs for one tree.
template <class Exec>
struct FarOperators {
  struct OfLevel {
    /// Null where nothing is left of the kernel, or no boxes interact.
    std::shared_ptr<const LevelOperators<Exec>> operators;
    KernelScale scale;
  };

  /// Null if there is no far field.
  std::shared_ptr<const Frames<Exec>> frames;
  Bands bands;
  std::vector<OfLevel> levels;

  [[nodiscard]] const ModeTables& modes() const { return frames->tables(); }
  /// Whether a tree of this depth has a far field.
  [[nodiscard]] bool reach(int depth) const { return frames && depth >= bands.top; }
};

/// Calls visit(operators, families) for each run of levels whose far pairs share their operators.
template <class Exec, class Visit>
void for_each_run(const Tree<Exec>& tree, const FarOperators<Exec>& operators, const Visit& visit) {
  const std::vector<Level>& levels = tree.levels();
  for (int first = 0, last = 0; first <= tree.depth(); first = ++last) {
    const auto& shared = operators.levels[first].operators;
    if (!shared) continue;
    while (last < tree.depth() && operators.levels[last + 1].operators == shared) ++last;
    visit(shared->families(), Range{levels[first].families.begin, levels[last].families.end});
  }
}

}  // namespace shiftless::detail
