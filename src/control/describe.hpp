// What the report says of a tree and its operators.
#pragma once

#include "control/cost_model.hpp"
#include "operators/far_operators.hpp"

namespace shiftless::detail {

template <class Exec>
void describe_tree(const Tree<Exec>& tree, bool direct, const CostModel& cost, Report& report) {
  const Index sources = tree.sources().order().size();
  const Index targets = tree.targets().order().size();
  const bool is_adaptive = !direct && cost.rule().uniform_depth == 0;
  report.direct = direct;
  report.leaf_size = is_adaptive ? static_cast<int>(std::lround(cost.leaf_size())) : 0;
  report.depth = direct ? 0 : tree.depth();
  report.boxes = direct ? 0 : tree.boxes().size();
  report.far_pairs = 0;
  report.near_pairs = direct ? sources * targets : 0;
  Index families = 0;
  for (int level = 0; level <= tree.depth() && !direct; ++level) {
    if (tree.levels()[level].far_pairs > 0) families += tree.levels()[level - 1].parents_of_targets;
    report.far_pairs += tree.levels()[level].far_pairs;
    report.near_pairs += tree.levels()[level].near_pairs;
  }
  report.work = static_cast<double>(report.near_pairs) +
                static_cast<double>(families) * cost.of_family_alone() +
                static_cast<double>(direct ? 0 : sources + targets) * cost.of_any_point();
}

template <class Exec>
void describe_operators(const Tree<Exec>& tree, const FarOperators<Exec>& far, Report& report) {
  report.order = far.frames ? far.modes().order : 0;
  report.span = far.frames ? far.bands.span : 0;
  report.interact_flops = report.interact_double_flops = 0;
  if (!far.frames) return;
  for_each_run(tree, far, [&](const FamilyOperators<Exec>& operators, Range families) {
    report.interact_double_flops += families.size() * operators.in_double().flops();
    report.interact_flops +=
        families.size() * (operators.in_double().flops() + operators.in_float().flops());
  });
}

}  // namespace shiftless::detail
