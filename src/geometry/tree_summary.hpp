// What the ranks need to know of each other's trees, to decide alike.
#pragma once

#include "geometry/tree.hpp"

namespace shiftless::detail {

struct TreeSummary {
  double near_pairs = 0, far_pairs = 0;
  /// See `Tree::occupancy`.
  double occupancy = 0;
  int depth = 0;
  /// Of the last level, and of the one with the most near pairs.
  double least_side = HUGE_VAL, usual_side = HUGE_VAL;
  /// A bit for each of the first levels that has far pairs.
  std::uint64_t far_levels = 0;

  template <class Exec>
  static TreeSummary of(const Tree<Exec>& tree) {
    TreeSummary own{0, 0, static_cast<double>(tree.occupancy()), tree.depth(),
                    tree.root().length_at(tree.depth())};
    int usual = 0;
    for (int level = 0; level <= tree.depth(); ++level) {
      const Level& lists = tree.levels()[level];
      own.near_pairs += static_cast<double>(lists.near_pairs);
      own.far_pairs += static_cast<double>(lists.far_pairs);
      if (lists.far_pairs > 0 && level < 64) own.far_levels |= std::uint64_t{1} << level;
      if (lists.near_pairs > tree.levels()[usual].near_pairs) usual = level;
    }
    own.usual_side = tree.root().length_at(usual);
    return own;
  }

  void join(const TreeSummary& other) {
    *this = {near_pairs + other.near_pairs,        far_pairs + other.far_pairs,
             greater(occupancy, other.occupancy),  greater(depth, other.depth),
             lesser(least_side, other.least_side), lesser(usual_side, other.usual_side),
             far_levels | other.far_levels};
  }
};

}  // namespace shiftless::detail
