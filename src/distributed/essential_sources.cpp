#include "distributed/essential_sources.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {
namespace {

/// Moments can neither be softened, nor tell which points count as being in one place.
int last_level_with_moments(const Layout& layout, double softening) {
  const double least_side = greater(softening, 2 * layout.points.lattice.coincidence.distance);
  int level = curve_levels;
  while (level > 0 && layout.root.length_at(level) < least_side) --level;
  return level;
}

ExportRule export_rule(const Layout& layout, int ranks, int leaf_size, double own_softening) {
  // Moments spare the receiver a sort and P2M, but cost it a family.
  constexpr int worth_a_family = 48;
  const int few = lesser(leaf_size, greater(leaf_size / 4, worth_a_family));
  const int last_for_all = last_level_with_moments(layout, layout.points.softening.greatest);
  // With a few boxes to a rank, few ranks touch each.
  int coarse = CoarseMoments::first_level;
  while (1 << 3 * coarse < 4 * ranks && coarse < last_for_all) ++coarse;
  return {leaf_size, few, coarse, last_level_with_moments(layout, own_softening),
          coarse <= last_for_all};
}

std::vector<int> others_with_targets(const std::vector<Owner>& owners, int here) {
  std::vector<int> others;
  for (int rank = 0; rank < static_cast<int>(owners.size()); ++rank) {
    if (rank != here && owners[rank].targets > 0) others.push_back(rank);
  }
  return others;
}

}  // namespace

template <class Exec>
void EssentialSources<Exec>::connect(const Layout& layout, const std::vector<Key>& cuts,
                                     const Owner& own, int leaf_size, Timings& seconds) {
  copies_all_ = layout.direct;
  exports_.clear(exec_, ranks_.size());
  const std::vector<Owner> owners = ranks_.of_each(own);
  std::vector<Placeholder> of_sums;
  if (copies_all_) {
    for (const int rank : others_with_targets(owners, ranks_.rank()))
      exports_.add_all_particles(exec_, rank, own_);
  } else {
    of_sums = choose_exports(layout, cuts, owners, leaf_size, seconds);
  }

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
std::vector<Placeholder> EssentialSources<Exec>::choose_exports(const Layout& layout,
                                                                const std::vector<Key>& cuts,
                                                                const std::vector<Owner>& owners,
                                                                int leaf_size, Timings& seconds) {
  const int here = ranks_.rank();
  const ExportRule rule = export_rule(layout, ranks_.size(), leaf_size, owners[here].softening);
  exports_.build_tree(exec_, {ArrayRef::by_rows(points_.span().data(), own_, 3)}, layout.root,
                      {cuts[here], cuts[here + 1]}, rule, seconds);
  const std::vector<CoarseBox> summed = rule.sums_coarse_boxes
                                            ? exports_.coarse_boxes(exec_, rule.coarse_level)
                                            : std::vector<CoarseBox>{};
  std::vector<bool> receives(ranks_.size(), !rule.sums_coarse_boxes);
  for (const CoarseBox& box : summed) {
    if (box.place.level == rule.coarse_level) box.place.mark_touched(cuts, receives);
  }
  for (const int rank : others_with_targets(owners, here)) {
    ExportRule of_both = rule;
    of_both.last_level =
        lesser(rule.last_level, last_level_with_moments(layout, owners[rank].softening));
    if (receives[rank]) exports_.add_rank(exec_, rank, {cuts[rank], cuts[rank + 1]}, of_both);
  }
  return halo_.plan_sums(summed, cuts, owners[here].targets > 0);
}

SHIFTLESS_COMPILE_CLASS(EssentialSources)

}  // namespace shiftless::detail
