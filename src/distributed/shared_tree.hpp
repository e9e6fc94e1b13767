// One rank's part of a tree that all ranks build together, as the host sees it.
//
// Each box's owner learns the tallies of its neighbours, and so decides as one rank alone would.
#pragma once

#include <array>

#include "distributed/curve.hpp"
#include "distributed/relay.hpp"

namespace shiftless::detail {

class SharedTree {
 public:
  /// It has the index of the same box in the rank's `Tree`.
  struct Node {
    CurveBox place;
    Range holders;
    /// Zero unless it is held here, or next to one that is.
    Tally tally{};
    Range children{};
    int family = -1;
    /// In the tree's order, before there are copies.
    Range own_sources{};
    bool has_own_targets = false;
  };

  /// A box that is held here, with a box among its neighbours and itself that others hold.
  struct BorderBox {
    int index;
    /// Or -1.
    std::array<int, Slots::count> around;
  };

  explicit SharedTree(const Ranks& ranks) : ranks_(ranks), holder_tree_(ranks) {}

  void set_cuts(const std::vector<Key>& cuts) { cuts_ = cuts; }

  // See `Border`.
  void start();
  void complete(std::vector<Tally>& level, double most_pairs);
  void agree(std::vector<Tally>& level);

  // Once the last level is agreed on.
  [[nodiscard]] FamilyRoutes find_routes() const;
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] const std::vector<BorderBox>& border() const { return border_; }
  /// Of a box that is held here.
  [[nodiscard]] const Node& find(const CurveBox& place) const;

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] bool is_held(const Node& node) const {
    return node.holders.begin <= ranks_.rank() && ranks_.rank() < node.holders.end;
  }
  [[nodiscard]] bool is_held_alone(const Node& node) const {
    return node.holders.size() == 1 && is_held(node);
  }

 private:
  [[nodiscard]] int child_in(int parent, int octant) const;
  [[nodiscard]] Range holders_of(const CurveBox& place) const;
  void plan_level();
  void deliver(const Round<int>& round, std::vector<Tally>& level, bool adds) const;
  void tell_neighbours(std::vector<Tally>& level) const;
  void add_children();
  void extend_border();

  const Ranks& ranks_;
  HolderTree holder_tree_;
  std::vector<Key> cuts_;
  std::vector<Node> nodes_;
  std::vector<BorderBox> border_;
  int families_ = 0;
  /// Of the level that is being built: among the nodes, and in the border.
  Range parents_, level_, level_border_;
  Relay<int> relay_;
};

}  // namespace shiftless::detail
