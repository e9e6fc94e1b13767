// The clusters and their lists, against a plain loop over all pairs.
#include "geometry/clusters.hpp"

#include "harness/boxes.hpp"

namespace shiftless::tests {
namespace {

constexpr double side = 0.125, range = 0.1;

struct BuiltClusters {
  explicit BuiltClusters(const Problem& problem, double most_pairs = HUGE_VAL)
      : problem(problem), built(problem, {most_pairs, 0, 0, side, 0, {}, 0, true}) {
    clusters.build(Exec(), built.tree, range, side);
    all = downloaded(clusters.lists().clusters);
    entries = downloaded(clusters.lists().entries);
  }

  /// From the nearest of a cluster's targets.
  [[nodiscard]] double distance(const detail::Cluster& cluster, int source) const {
    double least = HUGE_VAL;
    for (const int target : cluster.targets) {
      const Point e = moved({problem.sources[built.source_order[source]]}, -1,
                            problem.target_points()[built.target_order[target]])[0];
      least = std::min(least, std::hypot(e[0], e[1], e[2]));
    }
    return least;
  }

  /// How often each source is among a list's needed entries.
  [[nodiscard]] std::vector<int> times_listed(const detail::Cluster& cluster) const {
    std::vector<int> times(problem.sources.size());
    for (int i = 0; i < cluster.entries; ++i) {
      const int entry = entries.at(cluster.first_entry + i);
      times.at(entry & detail::Shells::source_mask) +=
          int{entry <= clusters.lists().greatest_entry};
    }
    return times;
  }

  /// How often each target is in a cluster, or in a task that they leave.
  [[nodiscard]] std::vector<int> times_served() const {
    std::vector<int> times(built.target_order.size());
    for (const detail::Cluster& cluster : all) {
      for (int i = 0; i < detail::Cluster::size; ++i)
        times.at(cluster.targets[i]) += int{cluster.has(i)};
    }
    for (const detail::NearTask& task : downloaded(clusters.other_tasks())) {
      for (int target = task.targets.begin; target < task.targets.end; ++target) ++times.at(target);
    }
    return times;
  }

  const Problem& problem;
  UnitTree built;
  detail::Clusters<Exec> clusters;
  std::vector<detail::Cluster> all;
  std::vector<int> entries;
};

TEST_CASE("A cluster lists all that a drift can bring into range, and little else",
          "[components][small]") {
  Problem problem(samples::points(GENERATE("cube", "sphere"), 601));
  problem.sources = moved(problem.sources, 0.24, {0.4, 0.4, 0.4});
  // More targets than one team takes.
  if (GENERATE(false, true))
    problem.targets = moved(samples::points("cube", 530, 2), 0.2, {0.27, 0.27, 0.27});
  BuiltClusters found(problem);
  for (const double drift : {0.0, 1e-4, 0.011, side - range}) {
    found.clusters.set_drift(drift);
    int missing = 0, needless = 0, listed = 0;
    for (std::size_t i = 0; i < found.all.size(); i += 3) {
      const std::vector<int> times = found.times_listed(found.all[i]);
      for (int source = 0; source < static_cast<int>(times.size()); ++source) {
        const double beyond = found.distance(found.all[i], source) - range - drift;
        missing += int{beyond < -1e-6 && times[source] == 0};
        needless += int{times[source] > int{beyond < 0.1 * (side - range)}};
        listed += times[source];
      }
    }
    CAPTURE(drift);
    CHECK(missing == 0);
    CHECK(needless == 0);
    CHECK(listed > 100);
  }
  CHECK(found.times_served() == std::vector<int>(problem.target_points().size(), 1));
}

TEST_CASE("The families at a crowd keep their tasks", "[components][small]") {
  const Problem problem(joined(samples::points("cube", 300),
                               moved(samples::points("cube", 60, 2), 0.1, {0.01, 0.01, 0.01})));
  const BuiltClusters found(problem, 400);
  REQUIRE(found.built.tree.root().length_at(found.built.tree.depth()) < side);
  CHECK(!found.all.empty());
  CHECK(!found.clusters.other_tasks().empty());
  const std::vector<int> times = found.times_served();
  CHECK(*std::max_element(times.begin(), times.end()) == 1);
}

}  // namespace
}  // namespace shiftless::tests
