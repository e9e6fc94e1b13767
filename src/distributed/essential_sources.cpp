#include "distributed/essential_sources.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void EssentialSources<Exec>::connect(const Layout& layout, const std::vector<Key>& cuts,
                                     Index own_targets, int leaf_size, Timings& seconds) {
  const auto softens_beyond = [&](int level) {
    return layout.points.softening.greatest > layout.root.length_at(level);
  };
  // Moments spare the receiver a sort and P2M, but cost it a family. A softening needs their boxes
  // to stay large.
  constexpr int worth_a_family = 48;
  const int few = lesser(leaf_size, greater(leaf_size / 4, worth_a_family));
  // Moments would part points that count as being in one place.
  int last_level = curve_levels;
  while (layout.root.length_at(last_level) < 2 * layout.points.lattice.coincidence.distance)
    --last_level;
  const ExportRule rule{leaf_size, layout.points.softening.greatest > 0 ? leaf_size : few,
                        coarse_level(), last_level};
  copies_all_ = layout.direct || softens_beyond(coarse_level());
  if (!copies_all_) {
    const int here = ranks_.rank();
    exports_.build_tree(exec_, {ArrayRef::by_rows(points_.span().data(), own_, 3)}, layout.root,
                        {cuts[here], cuts[here + 1]}, rule, seconds);
    // Moments cannot be softened.
    if (layout.points.softening.greatest > 0)
      copies_all_ = softens_beyond(static_cast<int>(ranks_.max(exports_.tree().depth())));
  }
  const std::vector<CoarseBox> coarse =
      copies_all_ ? std::vector<CoarseBox>{} : exports_.coarse_boxes(exec_, coarse_level());
  choose_exports(cuts, coarse, ranks_.of_each(own_targets), rule);
  const std::vector<Placeholder> of_sums =
      copies_all_ ? std::vector<Placeholder>{} : halo_.plan_sums(coarse, cuts, own_targets > 0);

  particles_ = {ranks_, exports_.particle_counts};
  const Pattern boxes(ranks_, exports_.box_counts);
  const Index first_placeholder = own_ + particles_.rows_received();
  const Index placeholders = boxes.rows_received() + static_cast<Index>(of_sums.size());
  if (first_placeholder + placeholders >= INT_MAX)
    refuse<std::length_error>("a rank would hold ", first_placeholder, " sources; use more ranks");
  points_.grow(exec_, 3 * (first_placeholder + placeholders));
  placeholders_.resize(exec_, placeholders);
  packed_.resize(exec_, 3 * particles_.rows_sent());
  halo_.set_pattern(boxes, placeholders, static_cast<int>(first_placeholder));
  copy_from_host(
      exec_, of_sums.data(),
      placeholders_.span().part(boxes.rows_received(), static_cast<Index>(of_sums.size())));
  start_copies(particles_, exports_.particles(), own_, points_.span(), 3, packed_.span());
  exchange_.start(boxes, 1, exports_.placeholders(), placeholders_.span());
  exchange_.wait();
  place_placeholders(points_.span().part(3 * first_placeholder, 3 * placeholders));
}

template <class Exec>
Span<const double> EssentialSources<Exec>::fetch_columns(Span<const double> given, Index columns,
                                                         const Pattern& pattern, Timings& seconds) {
  const Index rows = points_.size() / 3;
  fill_with_zeros(exec_, columns_.resize(exec_, rows * columns));
  packed_.resize(exec_,
                 greater(particles_.rows_sent(), image_pattern_ ? imaged_.size() : 0) * columns);
  const Span<double> all = columns_.span();
  const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
  for (Index column = 0; column < columns; ++column)
    exchange_.start(pattern, 1, given.column(column, pattern.rows_sent()),
                    all.column(column, rows));
  exchange_.wait();
  const auto copy = [&](const Pattern& copies, Span<const int> sent, Index first) {
    for (Index column = 0; column < columns; ++column)
      start_copies(copies, sent, first, all.column(column, rows), 1,
                   packed_.span().column(column, sent.size()));
    exchange_.wait();
  };
  if (image_pattern_) copy(*image_pattern_, imaged_.span(), originals_);
  copy(particles_, exports_.particles(), own_);
  return all;
}

template <class Exec>
Sources EssentialSources<Exec>::fetch_strengths(const Sources& given, const Pattern& pattern,
                                                Span<const int> order, Timings& seconds) {
  Sources received = given;
  received.values = fetch_columns(given.values, given.vectors * given.width(), pattern, seconds);
  received.count = points_.size() / 3;
  const TimedRegion region(exec_, "shiftless::permute", seconds.permute);
  if (!copies_all_) halo_.take_own_sources(received);
  sorted_.gather(exec_, received, order);
  return sorted_.view();
}

template <class Exec>
void EssentialSources<Exec>::start_copies(const Pattern& pattern, Span<const int> rows, Index first,
                                          Span<double> values, int width, Span<double> packed) {
  for_each(
      "shiftless::exchange::particles", exec_, 0, rows.size() * width,
      KOKKOS_LAMBDA(Index i) { packed[i] = values[Index{rows[i / width]} * width + i % width]; });
  exchange_.template start<double>(pattern, width, packed,
                                   values.part(first * width, pattern.rows_received() * width));
}

template <class Exec>
void EssentialSources<Exec>::place_placeholders(Span<double> coordinates) {
  const Span<const Placeholder> placeholders = placeholders_.span();
  const Span<int> levels = halo_.levels();
  for_each(
      "shiftless::exchange::placeholders", exec_, 0, placeholders.size(), KOKKOS_LAMBDA(Index i) {
        for (int axis = 0; axis < 3; ++axis)
          coordinates[3 * i + axis] = placeholders[i].point[axis];
        levels[i] = placeholders[i].level;
      });
}

template <class Exec>
void EssentialSources<Exec>::choose_exports(const std::vector<Key>& cuts,
                                            const std::vector<CoarseBox>& coarse,
                                            const std::vector<Index>& targets,
                                            const ExportRule& rule) {
  exports_.clear(exec_, ranks_.size());
  std::vector<bool> touched(ranks_.size());
  for (const CoarseBox& box : coarse) {
    if (box.place.level == rule.coarse_level) box.place.mark_touched(cuts, touched);
  }
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    if (rank == ranks_.rank() || targets[rank] == 0) continue;
    if (copies_all_) exports_.add_all_particles(exec_, rank, own_);
    if (touched[rank]) exports_.add_rank(exec_, rank, {cuts[rank], cuts[rank + 1]}, rule);
  }
}

SHIFTLESS_COMPILE_CLASS(EssentialSources)

}  // namespace shiftless::detail
