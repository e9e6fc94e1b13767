// Verlet lists for a kernel with a range: a few targets that lie together share a list of the
// sources within one side of any of them. The side is that of the tree's boxes: the range, and a
// buffer.
//
// They take whole families whose boxes have only near partners. Crowded ones keep their tasks.
#pragma once

#include "geometry/tree.hpp"

namespace shiftless::detail {

struct Cluster {
  /// Two fifths of the pairs are then in range, and packs of any width can be filled.
  static constexpr int size = 4;
  /// Sources, on average. A target's share of a list then stays below about 2 kB.
  static constexpr int most_in_box = 300;
  /// Targets of any one box, on a CPU. More are faster in groups, which need no lists.
  static constexpr int most_beside_groups = 160;

  /// A short cluster repeats its last.
  int targets[size];
  int entries;
  Index first_entry;

  KOKKOS_FORCEINLINE_FUNCTION bool has(int member) const {
    return member == 0 || targets[member] != targets[member - 1];
  }
};

/// An entry of a list has a source in its low bits, and above them the shell that it was found in.
/// Shell zero is the range. The others divide the buffer evenly in r^2, and are needed one after
/// the other as the points drift.
struct Shells {
  static constexpr int last = 15, source_bits = 27, source_mask = (1 << source_bits) - 1;

  /// In sides.
  double range_squared = 1;

  /// Counts the shells up to a squared distance, in fractions.
  KOKKOS_FORCEINLINE_FUNCTION double within(double squared) const {
    return (squared - range_squared) * per_square();
  }
  KOKKOS_FORCEINLINE_FUNCTION double per_square() const {
    return range_squared < 1 ? last / (1 - range_squared) : 0;
  }
};

struct ClusterLists {
  Span<const Cluster> clusters;
  /// A pack may be read past the end of any list.
  Span<const int> entries;
  double side = 0;
  /// The sources of greater ones cannot have come into range.
  int greatest_entry = 0;
};

/// Some of a family's targets, which one team divides into clusters.
struct TargetGroup {
  static constexpr int most_targets = 512;

  int parent, first_cluster;
  Range targets;
};

template <class Exec>
class Clusters {
 public:
  /// There are none if the tree has no level of this side. It exceeds the range by the buffer.
  void build(const Exec& exec, const Tree<Exec>& tree, double range, double side);
  /// By how much any two points may have come closer since.
  void set_drift(double drift) { drift_ = drift; }
  void clear() { level_ = -1; }

  [[nodiscard]] bool empty() const { return level_ < 0; }
  [[nodiscard]] bool serve(int level) const { return level == level_; }
  [[nodiscard]] ClusterLists lists() const;
  /// What they leave of their level's near field.
  [[nodiscard]] Span<const NearTask> other_tasks() const { return other_tasks_.span(); }

 private:
  int level_ = -1;
  double range_ = 0, side_ = 0, drift_ = 0;
  Buffer<Exec, int> takes_family_{"shiftless::clusters::takes_family"};
  Buffer<Exec, TargetGroup> groups_{"shiftless::clusters::groups"};
  Buffer<Exec, Cluster> clusters_{"shiftless::clusters"}, spare_clusters_{"shiftless::clusters"};
  Buffer<Exec, int> entries_{"shiftless::clusters::entries"};
  Buffer<Exec, AtomicWord> reserved_{"shiftless::clusters::reserved"};
  Buffer<Exec, NearTask> other_tasks_{"shiftless::clusters::other_tasks"};
};

}  // namespace shiftless::detail
