// The tree's lists, against the one thing that they are for.
#include "harness/boxes.hpp"

namespace shiftless::tests {
namespace {

/// How often each pair of points is met, and in which way.
class PairCount {
 public:
  explicit PairCount(const UnitTree& built)
      : boxes_(built.boxes),
        partners_(downloaded(built.tree.partners())),
        sources_(built.source_order.size()),
        times(sources_ * built.target_order.size()) {
    for (int box = 0; box < static_cast<int>(boxes_.size()); ++box) {
      for (int slot = 0; slot < detail::Slots::count; ++slot) {
        meet_neighbour(box, slot);
        if (boxes_[box].parent >= 0) meet_cousins(box, slot);
      }
    }
  }

 private:
  [[nodiscard]] detail::Partner partner_of(int box, int slot) const {
    return partners_[std::size_t{detail::Slots::count} * box + slot];
  }

  /// From the centres alone.
  [[nodiscard]] detail::Offset offset_between(int target, int source) const {
    const auto along = [&](int axis) {
      const double step = boxes_[source].center[axis].high - boxes_[target].center[axis].high;
      return static_cast<int>(std::ldexp(step, boxes_[target].level));
    };
    return {along(0), along(1), along(2)};
  }

  void meet_neighbour(int box, int slot) {
    const detail::Partner partner = partner_of(box, slot);
    if (partner.relation() == detail::Relation::none) return;
    misplaced +=
        int{offset_between(box, partner.box()).index() != detail::Slots::offset(slot).index()};
    if (partner.relation() == detail::Relation::split) return;
    const std::int64_t pairs = meet(box, partner.box());
    if (partner.relation() == detail::Relation::near) near_pairs += pairs;
  }

  void meet_cousins(int box, int slot) {
    const detail::Partner uncle = partner_of(boxes_[box].parent, slot);
    if (uncle.relation() != detail::Relation::split) return;
    const detail::Range cousins = boxes_[uncle.box()].children;
    for (int cousin = cousins.begin; cousin < cousins.end; ++cousin) {
      if (!offset_between(box, cousin).adjacent()) far_pairs += int{meet(box, cousin) > 0};
    }
  }

  std::int64_t meet(int target, int source) {
    const detail::Range targets = boxes_[target].targets;
    const detail::Range sources = boxes_[source].sources;
    for (int i = targets.begin; i < targets.end; ++i) {
      for (int j = sources.begin; j < sources.end; ++j) ++times[i * sources_ + j];
    }
    return std::int64_t{targets.size()} * sources.size();
  }

  std::vector<detail::Box> boxes_;
  std::vector<detail::Partner> partners_;
  std::size_t sources_;

 public:
  std::vector<int> times;
  std::int64_t near_pairs = 0, far_pairs = 0, misplaced = 0;
};

TEST_CASE("The lists have each pair of points once", "[components][small]") {
  const auto cube = samples::points("cube", 200);
  Problem problem(joined(joined(cube, moved(cube, 0.02, {0.49, 0.2, 0.7})),
                         std::vector<Point>(30, {0.8, 0.8, 0.1})));
  if (GENERATE(false, true)) problem.targets = moved(samples::points("cube", 300, 2), 0.6);
  const UnitTree built(problem, GENERATE(detail::SplitRule{20}, detail::SplitRule{20, 0, 200},
                                         detail::SplitRule{0, 3}));
  const PairCount count(built);

  CHECK(static_cast<std::size_t>(std::count(count.times.begin(), count.times.end(), 1)) ==
        count.times.size());
  CHECK(count.misplaced == 0);
  detail::Level all;
  for (const detail::Level& level : built.tree.levels()) {
    all.near_pairs += level.near_pairs;
    all.far_pairs += level.far_pairs;
  }
  CHECK(count.near_pairs == all.near_pairs);
  CHECK(count.far_pairs == all.far_pairs);
  CHECK(built.tree.depth() >= 3);

  double farthest = 0;
  for (const detail::Box& box : built.boxes) {
    for (int i = 3 * box.sources.begin; i < 3 * box.sources.end; ++i) {
      const double x = problem.sources[built.source_order[i / 3]][i % 3];
      farthest = std::fmax(farthest, std::ldexp(std::abs(box.center[i % 3].to(x)), box.level));
    }
  }
  CHECK(farthest <= 0.5);
}

TEST_CASE("The smallest leaves end where the points have parted", "[components][small]") {
  Problem problem(samples::points("cube", GENERATE(1, 2, 30)));
  if (GENERATE(false, true)) problem.targets = problem.sources;
  CHECK(UnitTree(problem, {1}).tree.depth() < 10);
}

}  // namespace
}  // namespace shiftless::tests
