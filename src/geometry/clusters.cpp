#include "geometry/clusters.hpp"

#include "geometry/bisection.hpp"
#include "geometry/neighbourhood.hpp"

namespace shiftless::detail {

/// Of the families that are taken.
struct ClusterCounts {
  Index groups = 0, clusters = 0;
  /// The sources around a family: the most, and their sum over all clusters. Beside vacuum, that
  /// counts them as dense as its own.
  Index most_sources = 0, all_sources = 0;

  KOKKOS_INLINE_FUNCTION void join(const ClusterCounts& other) {
    *this = {groups + other.groups, clusters + other.clusters,
             greater(most_sources, other.most_sources), all_sources + other.all_sources};
  }
};

struct ChooseFamilies {
  BoxesAround around;
  Span<const int> parents;
  Span<int> is_taken;
  /// Of any one box.
  int most_targets;

  KOKKOS_INLINE_FUNCTION void operator()(Index family, ClusterCounts& all) const {
    const Box& parent = around.boxes[parents[family]];
    Index sources = 0;
    for (int place = 0; place < BoxesAround::count; ++place)
      sources += around.sources_at(parents[family], place).size();
    int others = 0;
    for (Index i = Index{parent.children.begin} * Slots::count;
         i < Index{parent.children.end} * Slots::count; ++i)
      others += int{around.partners[i].relation() > Relation::near};
    for (int box = parent.children.begin; box < parent.children.end; ++box)
      others += int{around.boxes[box].targets.size() > most_targets};
    is_taken[family] = int{others == 0 && sources <= Cluster::most_in_box * BoxesAround::count};
    if (is_taken[family] == 0) return;
    const int clusters = divide_up(parent.targets.size(), int{Cluster::size});
    all.join({divide_up(parent.targets.size(), int{TargetGroup::most_targets}), clusters, sources,
              clusters * greater<Index>(sources, 8 * parent.sources.size())});
  }
};

/// A team divides a group into clusters and lists their sources. Where a list lies depends on
/// chance, but what is in it does not.
template <class Exec>
struct FormClusters {
  using Order = Bisection<Exec, TargetGroup::most_targets>;
  using Around = Neighbourhood<Exec>;

  BoxesAround around;
  Points sources, targets;
  double inverse_side;
  Shells shells;
  int most_sources;
  Span<const TargetGroup> groups;
  Span<Cluster> clusters;
  Span<int> entries;
  /// How many entries are given out. If there are not so many, the lists are incomplete.
  AtomicWord* reserved;
  /// What a GPU's thread takes before it has counted, so that most search only once.
  Index first_room;
  std::size_t scratch = Order::scratch() + Around::scratch(most_sources);

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const TargetGroup group = groups[team.league_rank()];
    const Box& parent = around.boxes[group.parent];
    const auto place_of = [&](int point, int axis) SHIFTLESS_INLINED {
      return parent.center[axis].to(targets.axis[axis][group.targets.begin + point]) * inverse_side;
    };
    const int points = group.targets.size();
    const Order order(team, scratch, points, Cluster::size, place_of);
    const Around nearby(team, scratch, most_sources, around, group.parent, sources, inverse_side);

    const int count = divide_up(points, int{Cluster::size});
    const int in_a_run = Shape<Exec>::gpu ? 1 : count;
    team_for<Exec>(team, count / in_a_run, [&](int run) SHIFTLESS_INLINED {
      Room room{first_room > 0 ? reserve(first_room) : 0, first_room};
      for (int index = run * in_a_run; index < (run + 1) * in_a_run; ++index) {
        Cluster& cluster = clusters[group.first_cluster + index];
        float places[Cluster::size][3];
        SHIFTLESS_UNROLL
        for (int i = 0; i < Cluster::size; ++i) {
          const int point = order[lesser(index * Cluster::size + i, points - 1)];
          cluster.targets[i] = group.targets.begin + point;
          SHIFTLESS_UNROLL
          for (int axis = 0; axis < 3; ++axis)
            places[i][axis] = static_cast<float>(place_of(point, axis));
        }
        list(nearby, places, (run + 1) * in_a_run - index, room, cluster);
      }
    });
  }

 private:
  struct Room {
    Index first = 0, size = 0;
  };

  KOKKOS_FORCEINLINE_FUNCTION Index reserve(Index count) const {
    return static_cast<Index>(Kokkos::atomic_fetch_add(reserved, static_cast<AtomicWord>(count)));
  }

  /// A list that does not fit has at least been counted, and tells what the `clusters_left` need.
  KOKKOS_FORCEINLINE_FUNCTION void list(const Around& nearby,
                                        const float (&places)[Cluster::size][3], int clusters_left,
                                        Room& room, Cluster& cluster) const {
    while (true) {
      const Index usable = room.first + room.size <= entries.size() ? room.size : 0;
      int* const first = entries.data() + (usable > 0 ? room.first : 0);
      const int size = nearby.search(places, shells, first, static_cast<int>(usable));
      if (size + Around::overrun <= room.size) {
        cluster.entries = size;
        cluster.first_entry = room.first;
        room = {room.first + size, room.size - size};
        return;
      }
      room.size = Index{size} * (clusters_left - clusters_left / 4) + Around::overrun;
      room.first = reserve(room.size);
    }
  }
};

namespace {

/// A GPU's threads go in step, so those that are neighbours get lists of about one length.
template <class Exec>
void sort_by_length(const Exec& exec, Span<const Cluster> given, Span<Cluster> sorted) {
  // They still lie together, and so share their sources in the cache.
  constexpr Index together = 64;
  for_each(
      "shiftless::clusters::sort", exec, 0, given.size(), KOKKOS_LAMBDA(Index own) {
        const Index first = own - own % together;
        Index place = first;
        for (Index i = first; i < lesser(first + together, given.size()); ++i)
          place += int{given[i].entries + int{i < own} > given[own].entries};
        sorted[place] = given[own];
      });
}

template <class Exec>
void list_groups(const Exec& exec, const ChooseFamilies& chosen, Span<TargetGroup> groups) {
  // One sum counts both.
  constexpr Index of_group = Index{1} << 32;
  start_scan(
      "shiftless::clusters::groups", exec, 0, chosen.parents.size(),
      KOKKOS_LAMBDA(Index family, Index & sum, bool final) {
        if (chosen.is_taken[family] == 0) return;
        const int parent = chosen.parents[family];
        for (Range left = chosen.around.boxes[parent].targets; left.size() > 0;) {
          const int size = lesser(left.size(), int{TargetGroup::most_targets});
          if (final)
            groups[sum / of_group] = {
                parent, static_cast<int>(sum % of_group), {left.begin, left.begin + size}};
          sum += of_group + divide_up(size, int{Cluster::size});
          left.begin += size;
        }
      });
}

template <class Exec>
Index list_other_tasks(const Exec& exec, const ChooseFamilies& chosen, int first_family,
                       Span<const NearTask> tasks, Span<NearTask> others) {
  return scan(
      "shiftless::clusters::other_tasks", exec, 0, tasks.size(),
      KOKKOS_LAMBDA(Index task, Index & sum, bool final) {
        const Span<const Box> boxes = chosen.around.boxes;
        if (chosen.is_taken[boxes[boxes[tasks[task].box].parent].family - first_family] != 0)
          return;
        if (final) others[sum] = tasks[task];
        ++sum;
      });
}

}  // namespace

template <class Exec>
void Clusters<Exec>::build(const Exec& exec, const Tree<Exec>& tree, double range, double side) {
  clear();
  int level = 1;
  while (level <= tree.depth() && tree.root().length_at(level) != side) ++level;
  if (level > tree.depth() || tree.sources().order().size() > Shells::source_mask) return;
  // A few of a GPU's threads would search a clump long after all others have ended, whereas tasks
  // can be shared out. That pays only for lists that last.
  const Index boxes = 8 * tree.levels()[level - 1].parents_of_targets;
  const bool has_clump =
      tree.occupancy() > 192 && tree.occupancy() * boxes > 4 * tree.targets().order().size();
  if (Shape<Exec>::gpu && has_clump && side == range) return;
  const auto [first_family, last_family] = tree.levels()[level].families;
  const ChooseFamilies choose{{tree.boxes(), tree.partners()},
                              tree.family_parents().part(first_family, last_family - first_family),
                              takes_family_.resize(exec, last_family - first_family),
                              Shape<Exec>::gpu ? INT_MAX : Cluster::most_beside_groups};
  const auto counts = reduce<ClusterCounts>("shiftless::clusters::families", exec, 0,
                                            choose.parents.size(), choose);
  if (counts.clusters == 0) return;
  list_groups(exec, choose, groups_.resize(exec, counts.groups));
  const Span<const NearTask> tasks = tree.near_tasks_of(level);
  other_tasks_.grow(exec, list_other_tasks(exec, choose, first_family, tasks,
                                           other_tasks_.resize(exec, tasks.size())));

  // What even points need, and a little more. A cluster's own radius is half their spacing.
  const double in_box = static_cast<double>(counts.all_sources) /
                        static_cast<double>(counts.clusters * BoxesAround::count);
  const Index usual = std::lround(5 * std::pow(std::cbrt(in_box) + 0.5, 3) + 16);
  const Index first_room = Shape<Exec>::gpu ? 3 * usual / 2 : 0;
  Index needed = counts.clusters * (Shape<Exec>::gpu ? 2 * usual : usual);
  do {
    fill(exec, reserved_.resize(exec, 1), AtomicWord{0});
    const FormClusters<Exec> form{choose.around,
                                  tree.sources().points(),
                                  tree.targets().points(),
                                  1 / side,
                                  {square(range / side)},
                                  static_cast<int>(counts.most_sources),
                                  groups_.span(),
                                  clusters_.resize(exec, counts.clusters),
                                  entries_.resize(exec, greater(needed, entries_.size())),
                                  reserved_.span().data(),
                                  first_room};
    for_each_team("shiftless::clusters::form", exec, counts.groups, form.scratch, form);
    needed = static_cast<Index>(download<AtomicWord>(exec, reserved_.span())[0]);
  } while (needed > entries_.size());
  if (Shape<Exec>::gpu) {
    sort_by_length<Exec>(exec, clusters_.span(), spare_clusters_.resize(exec, counts.clusters));
    std::swap(clusters_, spare_clusters_);
  }
  level_ = level;
  range_ = range;
  side_ = side;
  drift_ = 0;
}

template <class Exec>
ClusterLists Clusters<Exec>::lists() const {
  const double needed = Shells{square(range_ / side_)}.within(square((range_ + drift_) / side_));
  const int shell = drift_ < side_ - range_
                        ? lesser(static_cast<int>(std::ceil(needed)), Shells::last)
                        : Shells::last;
  return {clusters_.span(), entries_.span(), side_,
          shell << Shells::source_bits | Shells::source_mask};
}

SHIFTLESS_COMPILE_CLASS(Clusters)

}  // namespace shiftless::detail
