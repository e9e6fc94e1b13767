// A level's far partners as near lists, for when their pairs cost less than operators would.
//
// A box then meets its parent's neighbours, but only their children that are far from it. Those lie
// in up to four runs of sources, and each pass takes one run of each neighbour.
#pragma once

#include "geometry/tree.hpp"

namespace shiftless::detail {

template <class Exec>
class CousinLists {
 public:
  static constexpr int passes = 4;

  /// Lasts until the next call. Lengths are in sides of the level above.
  void make(const Exec& exec, const Tree<Exec>& tree, int level, int pass);

  [[nodiscard]] Span<const Box> boxes() const { return boxes_.span(); }
  [[nodiscard]] Span<const Partner> partners() const { return partners_.span(); }
  [[nodiscard]] Span<const NearTask> tasks() const { return tasks_.span(); }
  /// Of the near field alone.
  [[nodiscard]] const Level& counts() const { return counts_; }

 private:
  Level counts_;
  /// The level's own, and then for each of them a run in each slot.
  Buffer<Exec, Box> boxes_{"shiftless::cousins::boxes"};
  Buffer<Exec, Partner> partners_{"shiftless::cousins::partners"};
  Buffer<Exec, NearTask> tasks_{"shiftless::cousins::tasks"};
};

/// Of all passes.
template <class Exec>
Level count_cousin_pairs(const Exec& exec, const Tree<Exec>& tree, int level);

}  // namespace shiftless::detail
