// What other ranks need of this rank's sources.
//
// All ranks sum their moments for the boxes of one coarse level. That serves any rank whose stretch
// of the curve a box does not touch. One that it does touch is sent the box's children instead, and
// so on down: as moments once a box no longer touches, or as particles if it holds few.
#pragma once

#include "distributed/curve.hpp"
#include "distributed/exchange.hpp"
#include "geometry/tree.hpp"

namespace shiftless::detail {

/// A point within a box that is sent as moments.
struct Placeholder {
  double point[3];
  int level;
};

/// The level whose boxes all ranks sum.
struct SummedLevel {
  int level = 0;

  KOKKOS_INLINE_FUNCTION int along() const { return 1 << level; }
  KOKKOS_INLINE_FUNCTION int boxes() const { return along() * along() * along(); }
  KOKKOS_INLINE_FUNCTION int index_of(const Box& box) const {
    return (box.position[2] * along() + box.position[1]) * along() + box.position[0];
  }

  [[nodiscard]] bool touches(int index, Key begin, Key end) const {
    return Curve::touches({index % along(), index / along() % along(), index / along() / along()},
                          level, begin, end);
  }
};

template <class Exec>
class Exports {
 public:
  [[nodiscard]] const Tree<Exec>& tree() const { return tree_; }
  /// Both rank by rank: indices among the own sources, and boxes of the tree.
  [[nodiscard]] Span<const int> particles() const { return particles_.span(); }
  [[nodiscard]] Span<const int> boxes() const { return boxes_.span(); }
  [[nodiscard]] Span<const Placeholder> placeholders() const { return placeholders_.span(); }

  std::vector<Index> particle_counts, box_counts;

  /// A tree that is fine only where it touches the stretches of other ranks.
  void build_tree(const Exec& exec, const GivenPoints& sources, const Root& root,
                  const SummedLevel& summed, Key begin, Key end, int leaf_size, Timings& seconds);

  static void open(const Exec& exec, Span<const Box> boxes, Span<Division> divisions,
                   SummedLevel summed, Key begin, Key end, int leaf_size);

  /// For each box of the summed level, one of its sources here; else the lowest number, thrice.
  std::vector<double> summed_points(const Exec& exec, SummedLevel summed);

  void clear(const Exec& exec, int ranks) {
    particle_counts.assign(ranks, 0);
    box_counts.assign(ranks, 0);
    particles_.resize(exec, 0);
    boxes_.resize(exec, 0);
    placeholders_.resize(exec, 0);
  }

  /// Ranks must be added in order.
  void add_rank(const Exec& exec, int rank, SummedLevel summed, Key begin, Key end, int leaf_size);

  /// For a direct sum.
  void add_all_particles(const Exec& exec, int rank, Index sources);

  [[nodiscard]] Range boxes_from(int first_level, int last_level) const {
    if (first_level > tree_.depth()) return {};
    return {tree_.levels()[first_level].boxes.begin, tree_.levels()[last_level].boxes.end};
  }

  enum class Sent : char { no, by_children, as_moments, as_particles };

 private:
  Tree<Exec> tree_;
  Buffer<Exec, Sent> sent_{"shiftless::exports::sent"};
  Buffer<Exec, int> particles_{"shiftless::exports::particles"};
  Buffer<Exec, int> boxes_{"shiftless::exports::boxes"};
  Buffer<Exec, Placeholder> placeholders_{"shiftless::exports::placeholders"};
  Buffer<Exec, double> summed_points_{"shiftless::exports::summed_points"};
};

}  // namespace shiftless::detail
