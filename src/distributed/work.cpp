#include "distributed/work.hpp"

namespace shiftless::detail {

template <class Exec>
void weigh_targets(const Exec& exec, const Tree<Exec>& tree, double pairs_per_family,
                   Span<double> of_box, Span<double> weights) {
  const Span<const Box> boxes = tree.boxes();
  const Span<const Partner> partners = tree.partners();
  const Span<const int> order = tree.targets().order();
  for (int depth = 0; depth <= tree.depth(); ++depth) {
    const Level& level = tree.levels()[depth];
    const bool children_interact = depth < tree.depth() && tree.levels()[depth + 1].far_pairs > 0;
    for_each(
        "shiftless::partition::weigh", exec, level.boxes.begin, level.boxes.end,
        KOKKOS_LAMBDA(Index index) {
          const Box& box = boxes[index];
          double weight = box.parent < 0 ? 0 : of_box[box.parent];
          for (int slot = 0; slot < Slots::count; ++slot) {
            const Partner partner = partners[index * Slots::count + slot];
            if (partner.relation() == Relation::near) weight += boxes[partner.box()].sources.size();
          }
          if (children_interact && !box.is_leaf() && box.targets.size() > 0)
            weight += pairs_per_family / box.targets.size();
          of_box[index] = weight;
          for (int i = box.targets.begin; i < box.targets.end && box.is_leaf(); ++i)
            weights[order[i]] = weight;
        });
  }
}

SHIFTLESS_COMPILE_FUNCTION(weigh_targets)

}  // namespace shiftless::detail
