#include "distributed/exports.hpp"

namespace shiftless::detail {

template <class Exec>
void Exports<Exec>::build_tree(const Exec& exec, const GivenPoints& sources, const Root& root,
                               const SummedLevel& summed, Key begin, Key end, int leaf_size,
                               Timings& seconds) {
  const Opener opener = [&](Span<const Box> boxes, Span<Division> divisions) {
    open(exec, boxes, divisions, summed, begin, end, leaf_size);
  };
  tree_.build(exec, {sources}, root, {}, seconds, opener);
}

template <class Exec>
void Exports<Exec>::open(const Exec& exec, Span<const Box> boxes, Span<Division> divisions,
                         SummedLevel summed, Key begin, Key end, int leaf_size) {
  for_each(
      "shiftless::exports::open", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index i) {
        const Box& box = boxes[i];
        const auto is_needed = [&] {
          const int parent[3] = {box.position[0] / 2, box.position[1] / 2, box.position[2] / 2};
          return Curve::touches(parent, box.level - 1, 0, begin) ||
                 Curve::touches(parent, box.level - 1, end, end_of_curve);
        };
        // Only parents keep their moments, so all that may be sent as such are opened too.
        divisions[i].opened =
            int{box.level <= summed.level ||
                (box.sources.size() > leaf_size && box.level <= curve_levels && is_needed())};
      });
}

template <class Exec>
std::vector<double> Exports<Exec>::summed_points(const Exec& exec, SummedLevel summed) {
  const Span<double> points = summed_points_.resize(exec, 3 * Index{summed.boxes()});
  fill(exec, points, -DBL_MAX);
  const Range level = boxes_from(summed.level, summed.level);
  const Span<const Box> boxes = tree_.boxes();
  const Points sources = tree_.sources().points();
  for_each(
      "shiftless::exports::summed", exec, level.begin, level.end, KOKKOS_LAMBDA(Index i) {
        SHIFTLESS_UNROLL
        for (int axis = 0; axis < 3; ++axis)
          points[3 * summed.index_of(boxes[i]) + axis] = sources.axis[axis][boxes[i].sources.begin];
      });
  return download<double>(exec, points);
}

template <class Exec>
void Exports<Exec>::add_rank(const Exec& exec, int rank, SummedLevel summed, Key begin, Key end,
                             int leaf_size) {
  const Range range = boxes_from(summed.level, tree_.depth());
  const Span<const Box> boxes = tree_.boxes();
  const Span<Sent> sent = sent_.resize(exec, boxes.size());
  for (int level = summed.level; level <= tree_.depth(); ++level) {
    const Range of_level = boxes_from(level, level);
    for_each(
        "shiftless::exports::decide", exec, of_level.begin, of_level.end, KOKKOS_LAMBDA(Index i) {
          const Box& box = boxes[i];
          const bool is_summed = box.level == summed.level;
          if (!is_summed && sent[box.parent] != Sent::by_children) {
            sent[i] = Sent::no;
          } else if (Curve::touches(box.position, box.level, begin, end)) {
            sent[i] =
                !box.is_leaf() && box.level < curve_levels ? Sent::by_children : Sent::as_particles;
          } else {
            sent[i] = is_summed                        ? Sent::no
                      : box.sources.size() > leaf_size ? Sent::as_moments
                                                       : Sent::as_particles;
          }
        });
  }

  // Particles count in the low half, and boxes in the high one.
  constexpr Index one_box = Index{1} << 32;
  const auto size_of = KOKKOS_LAMBDA(Index i) {
    return sent[i] == Sent::as_moments     ? one_box
           : sent[i] == Sent::as_particles ? boxes[i].sources.size()
                                           : 0;
  };
  const Index total = scan(
      "shiftless::exports::count", exec, range.begin, range.end,
      KOKKOS_LAMBDA(Index i, Index & sum, bool) { sum += size_of(i); });
  const Span<int> particles = particles_.append(exec, particle_counts[rank] = total % one_box);
  const Span<int> sent_boxes = boxes_.append(exec, box_counts[rank] = total / one_box);
  const Span<Placeholder> placeholders = placeholders_.append(exec, total / one_box);
  const Span<const int> order = tree_.sources().order();
  const Points sources = tree_.sources().points();
  scan(
      "shiftless::exports::list", exec, range.begin, range.end,
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        const int first = boxes[i].sources.begin;
        if (final && sent[i] == Sent::as_moments) {
          sent_boxes[sum / one_box] = static_cast<int>(i);
          placeholders[sum / one_box] = {
              {sources.axis[0][first], sources.axis[1][first], sources.axis[2][first]},
              boxes[i].level};
        }
        for (int k = 0; final && sent[i] == Sent::as_particles && k < boxes[i].sources.size(); ++k)
          particles[sum % one_box + k] = order[first + k];
        sum += size_of(i);
      });
}

template <class Exec>
void Exports<Exec>::add_all_particles(const Exec& exec, int rank, Index sources) {
  const Span<int> particles = particles_.append(exec, particle_counts[rank] = sources);
  for_each(
      "shiftless::exports::all", exec, 0, sources,
      KOKKOS_LAMBDA(Index i) { particles[i] = static_cast<int>(i); });
}

SHIFTLESS_COMPILE_CLASS(Exports)

}  // namespace shiftless::detail
