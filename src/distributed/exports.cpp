#include "distributed/exports.hpp"

namespace shiftless::detail {

KOKKOS_FORCEINLINE_FUNCTION Placeholder placeholder_of(const Box& box, const Points& sources) {
  const int first = box.sources.begin;
  return {{sources.axis[0][first], sources.axis[1][first], sources.axis[2][first]}, box.level};
}

template <class Exec>
void Exports<Exec>::build_tree(const Exec& exec, const GivenPoints& sources, const Root& root,
                               const Stretch& own, const ExportRule& rule, Timings& seconds) {
  const Opener opener = [&](Span<const Box> boxes, Span<Division> divisions) {
    open(exec, boxes, divisions, own, rule);
  };
  places_.resize(exec, 0);
  tree_.build(exec, {sources}, root, {}, seconds, opener);
}

template <class Exec>
void Exports<Exec>::open(const Exec& exec, Span<const Box> boxes, Span<Division> divisions,
                         const Stretch& own, const ExportRule& rule) {
  const Span<CurveBox> places = places_.append(exec, boxes.size());
  const Span<const CurveBox> all = places_.span();
  for_each(
      "shiftless::exports::open", exec, 0, boxes.size(), KOKKOS_LAMBDA(Index i) {
        const Box& box = boxes[i];
        const CurveBox parent = box.parent < 0 ? CurveBox{} : all[box.parent];
        places[i] = box.parent < 0 ? parent : parent.child(box.octant());
        const auto is_needed = [&] {
          return parent.touches({Key{}, own.begin}) || parent.touches({own.end, end_of_curve()});
        };
        // Only parents keep their moments, so all that may be sent as such are opened too.
        divisions[i].opened =
            int{box.level <= rule.coarse_level || (box.sources.size() > rule.of_far_box &&
                                                   box.level <= rule.last_level && is_needed())};
      });
}

template <class Exec>
std::vector<CoarseBox> Exports<Exec>::coarse_boxes(const Exec& exec, int coarse_level) {
  const Range range = boxes_from(CoarseMoments::first_level, coarse_level);
  const Span<CoarseBox> coarse = coarse_.resize(exec, range.size());
  const Span<const Box> boxes = tree_.boxes();
  const Span<const CurveBox> places = places_.span();
  const Points sources = tree_.sources().points();
  for_each(
      "shiftless::exports::coarse", exec, 0, range.size(), KOKKOS_LAMBDA(Index i) {
        coarse[i] = {placeholder_of(boxes[range.begin + i], sources), places[range.begin + i]};
      });
  return download<CoarseBox>(exec, coarse);
}

template <class Exec>
void Exports<Exec>::add_rank(const Exec& exec, int rank, const Stretch& stretch,
                             const ExportRule& rule) {
  const int depth = lesser(tree_.depth(), greater(rule.last_level, rule.coarse_level));
  const Range range = boxes_from(rule.coarse_level, depth);
  const Span<const Box> boxes = tree_.boxes();
  const Span<const CurveBox> places = places_.span();
  const Span<Sent> sent = sent_.resize(exec, boxes.size());
  for (int level = rule.coarse_level; level <= depth; ++level) {
    const Range of_level = boxes_from(level, level);
    for_each(
        "shiftless::exports::decide", exec, of_level.begin, of_level.end, KOKKOS_LAMBDA(Index i) {
          const Box& box = boxes[i];
          const bool is_coarse = box.level == rule.coarse_level;
          if (!is_coarse && sent[box.parent] != Sent::by_children) {
            sent[i] = Sent::no;
          } else if (places[i].touches(stretch)) {
            const bool is_full = is_coarse || box.sources.size() > rule.of_near_box;
            sent[i] =
                is_full && box.level < rule.last_level ? Sent::by_children : Sent::as_particles;
          } else {
            const bool is_full = box.sources.size() > rule.of_far_box;
            sent[i] = is_coarse && rule.sums_coarse_boxes       ? Sent::no
                      : is_full && box.level <= rule.last_level ? Sent::as_moments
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
