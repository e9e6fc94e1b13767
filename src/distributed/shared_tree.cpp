#include "distributed/shared_tree.hpp"

#include "support/exchange.hpp"

namespace shiftless::detail {

void SharedTree::start() {
  nodes_.assign(1, {{}, {0, ranks_.size()}});
  border_.assign(1, {0, {}});
  border_[0].around.fill(-1);
  border_[0].around[Slots::own] = 0;
  families_ = 1;
  parents_ = {};
  level_ = level_border_ = {0, 1};
}

void SharedTree::complete(std::vector<Tally>& level, double most_pairs) {
  const auto take_own = [&](Range boxes, int first) {
    for (int i = boxes.begin; i < boxes.end; ++i) {
      const Tally& own = level[i - level_.begin];
      nodes_[i].own_sources = {first, first + own.sources};
      nodes_[i].has_own_targets = own.targets > 0;
      first += own.sources;
    }
  };
  if (level_.begin == 0) take_own(level_, 0);
  for (int i = parents_.begin; i < parents_.end; ++i)
    take_own(nodes_[i].children, nodes_[i].own_sources.begin);

  plan_level();
  for (const Round<int>& round : relay_.to_owners) deliver(round, level, true);
  tell_neighbours(level);

  // What all can see needs no second word, which spares the first levels most of their rounds.
  for (Tally& tally : level)
    tally.opened = int{!tally.coincident && tally.pairs_with(tally) > most_pairs};
  const auto is_settled = [&](const Leg<int>& leg) {
    return level[leg.subject - level_.begin].opened != 0;
  };
  for_each_list(relay_, [&](std::vector<Leg<int>>& legs) {
    legs.erase(std::remove_if(legs.begin(), legs.end(), is_settled), legs.end());
  });
}

void SharedTree::agree(std::vector<Tally>& level) {
  tell_neighbours(level);
  // Another rank's box needs children here only beside an opened one, and only within the curve.
  std::vector<bool> may_open(level.size());
  for (int i = level_border_.begin; i < level_border_.end; ++i) {
    const auto& [index, around] = border_[i];
    if (level[index - level_.begin].opened == 0 || nodes_[index].place.level >= curve_levels)
      continue;
    for (const int neighbour : around) {
      if (neighbour >= 0) may_open[neighbour - level_.begin] = true;
    }
  }
  for (int i = 0; i < level_.size(); ++i) {
    Node& node = nodes_[level_.begin + i];
    if (!is_held(node) && !may_open[i]) level[i].opened = 0;
    node.tally = level[i];
  }
  add_children();
  extend_border();
}

void SharedTree::plan_level() {
  relay_ = holder_tree_.empty_relay<int>();
  Round<int>& between = relay_.between_owners;
  std::vector<bool> is_heard(level_.size());
  std::vector<int> last_told(ranks_.size(), -1);
  for (int i = level_border_.begin; i < level_border_.end; ++i) {
    const auto& [index, around] = border_[i];
    const Range holders = nodes_[index].holders;
    if (holders.size() > 1) holder_tree_.add_to_owner(relay_, holders, index);
    for (const int neighbour : around) {
      if (neighbour < 0) continue;
      if (holders.size() > 1) holder_tree_.add_from_owner(relay_, holders, neighbour, Slots::own);
      const int owner = nodes_[neighbour].holders.begin;
      if (holders.begin != ranks_.rank() || owner == ranks_.rank()) continue;
      if (std::exchange(last_told[owner], index) != index)
        between.sent.push_back({owner, index, Slots::own});
      if (!is_heard[neighbour - level_.begin])
        between.received.push_back({owner, neighbour, Slots::own});
      is_heard[neighbour - level_.begin] = true;
    }
  }
  put_in_order(relay_, [](int box) { return box; });
}

void SharedTree::deliver(const Round<int>& round, std::vector<Tally>& level, bool adds) const {
  if (round.sent.empty() && round.received.empty()) return;
  std::vector<Index> sent(ranks_.size());
  std::vector<Index> received(ranks_.size());
  std::vector<Tally> outgoing;
  outgoing.reserve(round.sent.size());
  for (const Leg<int>& leg : round.sent) {
    ++sent[leg.rank];
    outgoing.push_back(level[leg.subject - level_.begin]);
  }
  for (const Leg<int>& leg : round.received) ++received[leg.rank];
  const std::vector<Tally> incoming = exchanged(ranks_, outgoing, sent, received);
  for (std::size_t i = 0; i < incoming.size(); ++i) {
    Tally& tally = level[round.received[i].subject - level_.begin];
    adds ? tally.join(incoming[i]) : void(tally = incoming[i]);
  }
}

void SharedTree::tell_neighbours(std::vector<Tally>& level) const {
  deliver(relay_.between_owners, level, false);
  for (const Round<int>& round : relay_.from_owners) deliver(round, level, false);
}

Range SharedTree::holders_of(const CurveBox& place) const {
  const auto rank_after = [&](const Key& key) {
    return static_cast<int>(std::upper_bound(cuts_.begin(), cuts_.end(), key) - cuts_.begin());
  };
  return {rank_after(place.first) - 1, rank_after(place.last())};
}

void SharedTree::add_children() {
  parents_ = level_;
  for (int i = parents_.begin; i < parents_.end; ++i) {
    const Node parent = nodes_[i];
    const int octants = parent.tally.child_octants();
    if (octants == 0) continue;
    const int first = static_cast<int>(nodes_.size());
    nodes_[i].children = {first, first + count_octants(octants)};
    nodes_[i].family = families_++;
    for (int octant = 0; octant < 8; ++octant) {
      if ((octants >> octant & 1) == 0) continue;
      const CurveBox place =
          parent.place.level < curve_levels ? parent.place.child(octant) : parent.place;
      nodes_.push_back({place, parent.holders.size() > 1 ? holders_of(place) : parent.holders});
    }
  }
  level_ = {parents_.end, static_cast<int>(nodes_.size())};
}

int SharedTree::child_in(int parent, int octant) const {
  if (parent < 0) return -1;
  return box_in_octant(nodes_[parent].children, nodes_[parent].tally.child_octants(), octant);
}

void SharedTree::extend_border() {
  for (int i = level_border_.begin; i < level_border_.end; ++i) {
    const BorderBox parent = border_[i];
    if (nodes_[parent.index].children.size() == 0) continue;
    // The family and one layer around it.
    int grid[4][4][4];
    for (int k = 0; k < 64; ++k) {
      const Offset at{k % 4 + 1, k / 4 % 4 + 1, k / 16 + 1};
      grid[k / 16][k / 4 % 4][k % 4] =
          child_in(parent.around[Slots::at({at.x / 2 - 1, at.y / 2 - 1, at.z / 2 - 1})],
                   at.x % 2 + 2 * (at.y % 2) + 4 * (at.z % 2));
    }
    for (int octant = 0; octant < 8; ++octant) {
      BorderBox box{child_in(parent.index, octant), {}};
      if (box.index < 0 || !is_held(nodes_[box.index])) continue;
      const Offset own = Offset::of_octant(octant);
      bool meets_others = false;
      for (int slot = 0; slot < Slots::count; ++slot) {
        const int neighbour = grid[own.z + slot / 9][own.y + slot / 3 % 3][own.x + slot % 3];
        box.around[slot] = neighbour;
        meets_others |= neighbour >= 0 && !is_held_alone(nodes_[neighbour]);
      }
      if (meets_others) border_.push_back(box);
    }
  }
  level_border_ = {level_border_.end, static_cast<int>(border_.size())};
}

const SharedTree::Node& SharedTree::find(const CurveBox& place) const {
  int index = 0;
  for (int level = 1; level <= place.level; ++level)
    index = child_in(index, place.octant_at(level));
  return nodes_.at(index);
}

FamilyRoutes SharedTree::find_routes() const {
  const auto family_of = [&](const Node& node) {
    return Family{node.family, node.place.level + 1, node.children, node.tally.child_octants()};
  };
  FamilyRoutes routes{holder_tree_.empty_relay<Family>(), {}, {}};
  Relay<Family>& relay = routes.relay;
  const int here = ranks_.rank();
  for (const auto& [index, around] : border_) {
    const Node& box = nodes_[index];
    if (box.family < 0) continue;
    const bool is_shared = box.holders.size() > 1;
    if (is_shared && box.tally.sources > 0) {
      routes.shared.push_back(family_of(box));
      holder_tree_.add_to_owner(relay, box.holders, family_of(box));
    }
    for (int slot = 0; slot < Slots::count; ++slot) {
      if (around[slot] < 0 || nodes_[around[slot]].family < 0) continue;
      const Node& other = nodes_[around[slot]];
      const bool is_heard = box.tally.pairs_with(other.tally) > 0;
      if (is_shared && (slot == Slots::own ? box.tally.targets > 0 : is_heard))
        holder_tree_.add_from_owner(relay, box.holders, family_of(other), Slots::opposite(slot));
      const int owner = other.holders.begin;
      if (box.holders.begin != here || owner == here) continue;
      if (other.tally.pairs_with(box.tally) > 0)
        relay.between_owners.sent.push_back({owner, family_of(box), slot});
      if (is_heard)
        relay.between_owners.received.push_back({owner, family_of(other), Slots::opposite(slot)});
    }
  }
  put_in_order(relay, [](const Family& family) { return family.number; });
  for (const Node& node : nodes_) {
    if (node.family >= 0 && node.holders.begin != here) routes.foreign.push_back(node.family);
  }
  return routes;
}

}  // namespace shiftless::detail
