#include "geometry/softened_points.hpp"

#include <algorithm>

namespace shiftless::detail {

template <class Exec>
Softening SoftenedPoints<Exec>::set(const Exec& exec, const Tree<Exec>& tree,
                                    Span<const double> lengths,
                                    Span<const double> of_separate_targets, SofteningRange range) {
  const PointSets points = tree.points();
  const Span<double> of_targets = of_targets_.resize(exec, points.targets.size());
  for_each(
      "shiftless::softening::targets", exec, 0, of_targets.size(), KOKKOS_LAMBDA(Index i) {
        const int source = points.source_of(static_cast<int>(i));
        of_targets[i] = source >= 0                   ? lengths[source]
                        : of_separate_targets.empty() ? 0
                                                      : of_separate_targets[i];
      });
  const auto has_coincident = [](const Level& level) { return level.coincident_boxes > 0; };
  if (range.greatest <= tree.root().length_at(tree.depth()) &&
      std::none_of(tree.levels().begin(), tree.levels().end(), has_coincident))
    return {lengths, of_targets, {}, range.least, range.greatest};

  const Span<Reach> reaches = reaches_.resize(exec, tree.boxes().size());
  const Span<const Box> boxes = tree.boxes();
  for (int level = tree.depth(); level >= 0; --level) {
    const double side = tree.root().length_at(level);
    const auto body = KOKKOS_LAMBDA(Index index) {
      const Box& box = boxes[index];
      const auto of = [&](Span<const double> own, Range members) {
        double greatest = 0;
        for (int i = members.begin; i < members.end; ++i) greatest = greater(greatest, own[i]);
        return greatest > narrow_softening(box, side) ? greatest : 0;
      };
      Reach reach;
      if (box.is_leaf()) reach = {of(lengths, box.sources), of(of_targets, box.targets)};
      for (int child = box.children.begin; child < box.children.end; ++child)
        reach.of_sources = greater(reach.of_sources, reaches[child].of_sources);
      reaches[index] = reach;
    };
    const Range of_level = tree.boxes_of(level);
    for_each("shiftless::softening::reaches", exec, of_level.begin, of_level.end, body);
  }
  return {lengths, of_targets, reaches, range.least, range.greatest};
}

SHIFTLESS_COMPILE_CLASS(SoftenedPoints)

}  // namespace shiftless::detail
