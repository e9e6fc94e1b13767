// Which sources the ranks need as copies: those in near pairs, and those that a softening may
// reach.
#pragma once

#include "distributed/shared_tree.hpp"
#include "support/exchange.hpp"

namespace shiftless::detail {

struct ChosenCopies {
  Pattern pattern;
  /// Among the own sources in the tree's order, rank by rank.
  std::vector<Range> sent;
  /// See `Copies`.
  std::vector<Range> of_boxes;
  Range around_own;
};

/// `softening` is each rank's longest, or empty if none reaches past the near pairs. Collective.
ChosenCopies choose_copies(const SharedTree& tree, const Root& root,
                           const std::vector<double>& softening);

}  // namespace shiftless::detail
