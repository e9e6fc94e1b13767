#include "distributed/choose_copies.hpp"

#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

using Node = SharedTree::Node;

/// The leaves of which this rank wants the other holders' sources. They go along the curve, and so
/// by rank.
class Requests {
 public:
  Requests(const SharedTree& tree, const Root& root, const std::vector<double>& softening)
      : counts(tree.ranks().size()),
        peers(tree.ranks().size()),
        tree_(tree),
        root_(root),
        softening_(softening),
        is_near_(tree.nodes().size()) {
    for (const auto& [index, around] : tree.border()) {
      for (const int neighbour : around) {
        if (neighbour >= 0) meet(tree.nodes()[index], neighbour);
      }
    }
    peers[tree.ranks().rank()] = 0;
    if (tree.nodes()[0].has_own_targets) add_within(0, false);
  }

  std::vector<int> leaves;
  std::vector<CurveBox> places;
  std::vector<Index> counts;
  /// One for each rank that this one may ask for near sources, and so the other way round.
  std::vector<Index> peers;

 private:
  void meet(const Node& box, int neighbour) {
    const Node& other = tree_.nodes()[neighbour];
    if (box.family >= 0 && other.family >= 0) return;
    const bool is_heard = box.tally.pairs_with(other.tally) > 0;
    if (is_heard && box.has_own_targets) is_near_[neighbour] = 1;
    if (is_heard || other.tally.pairs_with(box.tally) > 0)
      std::fill(peers.begin() + other.holders.begin, peers.begin() + other.holders.end, 1);
  }

  void add_within(int index, bool is_near) {
    const Node& node = tree_.nodes()[index];
    if (tree_.is_held_alone(node)) return;
    is_near = is_near || is_near_[index] != 0;
    for (int child = node.children.begin; child < node.children.end; ++child)
      add_within(child, is_near);
    if (node.family >= 0 || (!is_near && softening_.empty())) return;
    const int here = tree_.ranks().rank();
    // A far partner is at least its side away.
    const double side = root_.length_at(node.place.level);
    for (int rank = node.holders.begin; rank < node.holders.end; ++rank) {
      if (rank == here || (!is_near && side >= greater(softening_[here], softening_[rank])))
        continue;
      leaves.push_back(index);
      places.push_back(node.place);
      ++counts[rank];
    }
  }

  const SharedTree& tree_;
  const Root& root_;
  const std::vector<double>& softening_;
  std::vector<char> is_near_;
};

/// The sums over runs of so many items.
std::vector<Index> sums_by_rank(const std::vector<int>& items, const std::vector<Index>& counts) {
  std::vector<Index> sums;
  sums.reserve(counts.size());
  auto next = items.begin();
  for (const Index count : counts) {
    sums.push_back(std::accumulate(next, next + count, Index{0}));
    next += count;
  }
  return sums;
}

std::vector<Range> places_in_boxes(const std::vector<Node>& nodes, const std::vector<int>& leaves,
                                   const std::vector<int>& sizes) {
  std::vector<Range> ranges(nodes.size());
  for (std::size_t i = 0; i < leaves.size(); ++i) ranges[leaves[i]].end += sizes[i];
  for (std::size_t i = nodes.size(); i-- > 0;) {
    for (int child = nodes[i].children.begin; child < nodes[i].children.end; ++child)
      ranges[i].end += ranges[child].end;
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    int first = ranges[i].begin;
    for (int child = nodes[i].children.begin; child < nodes[i].children.end; ++child) {
      ranges[child] = {first, first + ranges[child].end};
      first = ranges[child].end;
    }
  }
  return ranges;
}

Range around_own(const std::vector<Node>& nodes, const std::vector<Range>& copies) {
  Range all{INT_MAX, 0};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const Range own = nodes[i].own_sources;
    if (nodes[i].family >= 0 || own.size() == 0) continue;
    all = {lesser(all.begin, own.begin + copies[i].begin),
           greater(all.end, own.end + copies[i].begin)};
  }
  return {lesser(all.begin, all.end), all.end};
}

}  // namespace

ChosenCopies choose_copies(const SharedTree& tree, const Root& root,
                           const std::vector<double>& softening) {
  const Ranks& ranks = tree.ranks();
  const Requests own(tree, root, softening);
  const Pattern asked =
      softening.empty() ? Pattern(ranks, own.counts, own.peers) : Pattern(ranks, own.counts);

  ChosenCopies copies;
  std::vector<int> sizes;
  for (const CurveBox& place : exchanged(ranks, own.places, asked.sent, asked.received))
    sizes.push_back(copies.sent.emplace_back(tree.find(place).own_sources).size());
  const std::vector<int> coming = exchanged(ranks, sizes, asked.received, asked.sent);
  copies.pattern.sent = sums_by_rank(sizes, asked.received);
  copies.pattern.received = sums_by_rank(coming, asked.sent);
  const Index most = greater(tree.nodes()[0].own_sources.size() + copies.pattern.rows_received(),
                             copies.pattern.rows_sent());
  if (most >= INT_MAX)
    refuse<std::length_error>("a rank would hold ", most, " sources; use more ranks");
  copies.of_boxes = places_in_boxes(tree.nodes(), own.leaves, coming);
  copies.around_own = around_own(tree.nodes(), copies.of_boxes);
  return copies;
}

}  // namespace shiftless::detail
