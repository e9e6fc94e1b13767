#include "geometry/softened_points.hpp"

namespace shiftless::detail {

struct FindReaches {
  Span<const Box> boxes;
  Softening softening;
  double side;
  Span<Reach> reaches;

  KOKKOS_INLINE_FUNCTION void operator()(Index index) const {
    const Box& box = boxes[index];
    Reach reach;
    if (box.is_leaf()) {
      const auto of = [&](Span<const double> lengths, Range points) {
        double greatest = 0;
        for (int i = points.begin; i < points.end; ++i) greatest = greater(greatest, lengths[i]);
        return greatest > narrow_softening(box, side) ? greatest : 0;
      };
      reach = {of(softening.of_sources, box.sources), of(softening.of_targets, box.targets)};
    }
    for (int child = box.children.begin; child < box.children.end; ++child)
      reach.of_sources = greater(reach.of_sources, reaches[child].of_sources);
    reaches[index] = reach;
  }
};

template <class Exec>
Softening SoftenedPoints<Exec>::set(const Exec& exec, const Tree<Exec>& tree,
                                    Span<const double> lengths, double least) {
  const PointSets points = tree.points();
  const Span<double> of_targets = of_targets_.resize(exec, points.targets.size());
  for_each(
      "shiftless::softening::targets", exec, 0, of_targets.size(), KOKKOS_LAMBDA(Index i) {
        const int source = points.source_of(static_cast<int>(i));
        of_targets[i] = source < 0 ? 0 : lengths[source];
      });
  const Span<Reach> reaches = reaches_.resize(exec, tree.boxes().size());
  const Softening softening{lengths, of_targets, reaches, least};
  for (int level = tree.depth(); level >= 0; --level) {
    const Range boxes = tree.boxes_of(level);
    for_each("shiftless::softening::reaches", exec, boxes.begin, boxes.end,
             FindReaches{tree.boxes(), softening, tree.root().length_at(level), reaches});
  }
  return softening;
}

SHIFTLESS_COMPILE_CLASS(SoftenedPoints)

}  // namespace shiftless::detail
