#pragma once

#include <memory>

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

}  // namespace shiftless::detail
