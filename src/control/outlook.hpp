#pragma once

namespace shiftless::detail {

/// What a plan's past says of the sums to come, and so of the worth of building operators.
struct Outlook {
  /// So many sets of points are no loop yet.
  static constexpr int loop = 8;

  bool is_prepared = false;
  /// How many sets of points the plan has had.
  int moves = 0;
  /// The last sum had a tree, and the next points are like its own.
  bool had_tree = false;
  /// The points move so slowly that a tree lasts for several of their sets.
  bool tree_lasts = false;
  /// Of the last layout in a cell, whose operators are there down to that side.
  double range = 0, least_far_side = 0;

  /// Over how many sums to spread what is built once. A loop that has lasted so long will likely
  /// last as long again.
  [[nodiscard]] double sums(double at_first) const {
    constexpr int if_prepared = 50;
    if (is_prepared && moves < if_prepared) return if_prepared;
    return moves <= loop ? at_first : moves;
  }
};

}  // namespace shiftless::detail
