#include "distributed/exports.hpp"

namespace shiftless::detail {

KOKKOS_FORCEINLINE_FUNCTION Placeholder placeholder_of(const Box& box, const Points& sources) {
  const int first = box.sources.begin;
  return {{sources.axis[0][first], sources.axis[1][first], sources.axis[2][first]}, box.level};
}

template <class Exec>
void Exports<Exec>::build_tree(const Exec& exec, const GivenPoints& sources, const Root& root,
                               int coarse_level, Key begin, Key end, ExportSizes sizes,
                               Timings& seconds) {
  const Opener opener = [&](Span<const Box> boxes, Span<Division> divisions) {
    open(exec, boxes, divisions, coarse_level, begin, end, sizes);
  };
  tree_.build(exec, {sources}, root, {}, seconds, opener);
}

template <class Exec>
void Exports<Exec>::open(const Exec& exec, Span<const Box> boxes, Span<Division> divisions,
                         int coarse_level, Key begin, Key end, ExportSizes sizes) {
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
            int{box.level <= coarse_level || (box.sources.size() > sizes.of_far_box &&
                                              box.level <= curve_levels && is_needed())};
      });
}

template <class Exec>
std::vector<CoarseBox> Exports<Exec>::coarse_boxes(const Exec& exec, int coarse_level) {
  const Range range = boxes_from(CoarseMoments::first_level, coarse_level);
  const Span<CoarseBox> coarse = coarse_.resize(exec, range.size());
  const Span<const Box> boxes = tree_.boxes();
  const Points sources = tree_.sources().points();
  for_each(
      "shiftless::exports::coarse", exec, 0, range.size(), KOKKOS_LAMBDA(Index i) {
        const Box& box = boxes[range.begin + i];
        coarse[i] = {placeholder_of(box, sources),
                     {box.position[0], box.position[1], box.position[2]}};
      });
  return download<CoarseBox>(exec, coarse);
}

template <class Exec>
void Exports<Exec>::add_rank(const Exec& exec, int rank, int coarse_level, Key begin, Key end,
                             ExportSizes sizes) {
  const Range range = boxes_from(coarse_level, tree_.depth());
  const Span<const Box> boxes = tree_.boxes();
  const Span<Sent> sent = sent_.resize(exec, boxes.size());
  for (int level = coarse_level; level <= tree_.depth(); ++level) {
    const Range of_level = boxes_from(level, level);
    for_each(
        "shiftless::exports::decide", exec, of_level.begin, of_level.end, KOKKOS_LAMBDA(Index i) {
          const Box& box = boxes[i];
          const bool is_coarse = box.level == coarse_level;
          if (!is_coarse && sent[box.parent] != Sent::by_children) {
            sent[i] = Sent::no;
          } else if (Curve::touches(box.position, box.level, begin, end)) {
            const bool is_full = is_coarse || box.sources.size() > sizes.of_near_box;
            sent[i] = is_full && box.level < curve_levels ? Sent::by_children : Sent::as_particles;
          } else {
            sent[i] = is_coarse                               ? Sent::no
                      : box.sources.size() > sizes.of_far_box ? Sent::as_moments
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
          placeholders[sum / one_box] = placeholder_of(boxes[i], sources);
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
