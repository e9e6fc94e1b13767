// The far field is that of 1 / r. A particle whose softening reaches beyond its leaf's neighbours
// is wide, and its pairs within that reach are found in the tree and put right one by one.
#pragma once

#include "shiftless/detail/pairs/sum_pairs.hpp"

namespace shiftless::detail {
inline namespace SHIFTLESS_ISA {

/// A team takes one leaf's targets.
template <class Exec, class Rule>
struct SoftenFarPairs {
  typename Rule::Kernel kernel;
  /// Its length is the root's side.
  PairJob job;

  KOKKOS_INLINE_FUNCTION void operator()(const Team<Exec>& team) const {
    const int index = team.league_rank();
    const Box& leaf = job.near.boxes[index];
    if (!leaf.is_leaf() || leaf.targets.size() == 0) return;
    const double own_reach = job.points.softening.reaches[index].of_targets;
    int at = 0;
    while (at >= 0) {
      const Box& box = job.near.boxes[at];
      const double reach = greater(own_reach, job.points.softening.reaches[at].of_sources);
      const bool matters =
          box.sources.size() > 0 && is_within(leaf, box, reach) && !is_near(index, at);
      if (matters && box.is_leaf()) soften(team, leaf, box, own_reach);
      at = matters && !box.is_leaf() ? box.children.begin : next_after(at);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION double side_of(const Box& box) const {
    return std::ldexp(job.length, -box.level);
  }

  KOKKOS_FORCEINLINE_FUNCTION int next_after(int index) const {
    for (int parent = job.near.boxes[index].parent; parent >= 0;
         parent = job.near.boxes[index].parent) {
      if (index + 1 < job.near.boxes[parent].children.end) return index + 1;
      index = parent;
    }
    return -1;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_within(const Box& a, const Box& b, double reach) const {
    if (reach == 0) return false;
    const double touching = (side_of(a) + side_of(b)) / 2;
    double squares = 0;
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double apart = a.center[axis].to(b.center[axis].high) + b.center[axis].low;
      squares += square(greater(std::fabs(apart) - touching, 0.0) / reach);
    }
    return squares < 1;
  }

  /// Whether the near field has summed a box's sources at a leaf's targets.
  KOKKOS_FORCEINLINE_FUNCTION bool is_near(int above, int index) const {
    const int level = job.near.boxes[index].level;
    if (job.near.boxes[above].level < level) return false;
    while (job.near.boxes[above].level > level) above = job.near.boxes[above].parent;
    const int(&from)[3] = job.near.boxes[above].position;
    const int(&to)[3] = job.near.boxes[index].position;
    const auto step = [&](int axis) { return (to[axis] - from[axis] + 1) & ((1 << 30) - 1); };
    if (step(0) > 2 || step(1) > 2 || step(2) > 2) return false;
    const Partner partner = job.near.partners[Index{above} * Slots::count +
                                              Slots::at({step(0) - 1, step(1) - 1, step(2) - 1})];
    return partner.relation() == Relation::near && partner.box() == index;
  }

  KOKKOS_FORCEINLINE_FUNCTION void soften(const Team<Exec>& team, const Box& leaf, const Box& box,
                                          double own_reach) const {
    const double narrow = narrow_softening(box, side_of(box));
    const double own_narrow = narrow_softening(leaf, side_of(leaf));
    const auto soften_pair = [&](int target, int source) {
      const double h =
          greater(job.points.softening.of_targets[target], job.points.softening.of_sources[source]);
      const auto [x, y, z] = job.points.separation<3>(target, source).along;
      if (square(x / h) + square(y / h) + square(z / h) >= 1 ||
          source == job.points.source_of(target))
        return;
      add_exact_pair<Rule>(kernel, job, target, source, h, 1, job.fields);
      add_exact_pair<Rule>(kernel, job, target, source, 0, -1, job.fields);
    };
    for (int source = box.sources.begin; source < box.sources.end; ++source) {
      if (job.points.softening.of_sources[source] <= narrow) continue;
      team_for<Exec>(team, leaf.targets.size(),
                     [&](int i) { soften_pair(leaf.targets.begin + i, source); });
    }
    team_for<Exec>(team, own_reach > 0 ? leaf.targets.size() : 0, [&](int i) {
      const int target = leaf.targets.begin + i;
      if (job.points.softening.of_targets[target] <= own_narrow) return;
      for (int source = box.sources.begin; source < box.sources.end; ++source) {
        if (job.points.softening.of_sources[source] <= narrow) soften_pair(target, source);
      }
    });
  }
};

template <class Exec, class Kernel>
void soften_far_pairs_of(const Exec& exec, const Kernel& kernel, const PairJob& job) {
  with_rule<Kernel>(job.sources.has_dipoles, job.fields.parts.hessian, [&](auto rule) {
    for_each_team("shiftless::near_field::wide", exec, job.near.boxes.size(), 0,
                  SoftenFarPairs<Exec, decltype(rule)>{kernel, job});
  });
}

}  // namespace SHIFTLESS_ISA
}  // namespace shiftless::detail
