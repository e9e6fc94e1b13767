#include "distributed/essential_sources.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void EssentialSources<Exec>::connect(const Layout& layout, const std::vector<Key>& cuts,
                                     Index own_targets, int leaf_size, Timings& seconds) {
  const auto softens_beyond = [&](int level) {
    return layout.points.softening.greatest > layout.root.length_at(level);
  };
  copies_all_ = layout.direct || softens_beyond(summed_level().level);
  if (!copies_all_) {
    communicator_.together([&] {
      const int here = communicator_.rank();
      exports_.build_tree(exec_, {ArrayRef::by_rows(points_.span().data(), own_, 3)}, layout.root,
                          summed_level(), cuts[here], cuts[here + 1], leaf_size, seconds);
    });
    // Moments cannot be softened.
    copies_all_ = softens_beyond(static_cast<int>(communicator_.max(exports_.tree().depth())));
  }
  const std::vector<double> targets = communicator_.of_each(static_cast<double>(own_targets));
  const SummedLevel summed = copies_all_ ? SummedLevel{} : summed_level();
  std::vector<double> summed_points;
  communicator_.together([&] { summed_points = choose_exports(cuts, summed, targets, leaf_size); });
  communicator_.combine(summed_points, Ranks::Operation::max);

  std::vector<int> used;
  std::vector<Placeholder> of_sums;
  for (int box = 0; box < static_cast<int>(summed_points.size() / 3) && own_targets > 0; ++box) {
    const double* point = &summed_points[std::size_t{3} * box];
    if (point[0] == -DBL_MAX ||
        summed.touches(box, cuts[communicator_.rank()], cuts[communicator_.rank() + 1]))
      continue;
    used.push_back(box);
    of_sums.push_back({{point[0], point[1], point[2]}, summed.level});
  }

  particles_ = {communicator_, exports_.particle_counts};
  const Pattern boxes(communicator_, exports_.box_counts);
  const Index first_placeholder = own_ + particles_.rows_received();
  const Index placeholders = boxes.rows_received() + static_cast<Index>(used.size());
  communicator_.together([&] {
    if (first_placeholder + placeholders >= INT_MAX)
      refuse<std::length_error>("a rank would hold ", first_placeholder,
                                " sources; use more ranks");
    points_.grow(exec_, 3 * (first_placeholder + placeholders));
    placeholders_.resize(exec_, placeholders);
    packed_.resize(exec_, 3 * particles_.rows_sent());
    halo_.set_pattern(boxes, summed, first_far_level, used, static_cast<int>(first_placeholder));
  });
  copy_from_host(exec_, of_sums.data(),
                 placeholders_.span().part(boxes.rows_received(), static_cast<Index>(used.size())));
  start_copies(particles_, exports_.particles(), own_, points_.span(), 3, packed_.span());
  exchange_.start(boxes, 1, exports_.placeholders(), placeholders_.span());
  exchange_.wait();
  place_placeholders(points_.span().part(3 * first_placeholder, 3 * placeholders));
}

template <class Exec>
Span<const double> EssentialSources<Exec>::fetch_columns(Span<const double> given, Index columns,
                                                         const Pattern& pattern, Timings& seconds) {
  const Index rows = points_.size() / 3;
  communicator_.together([&] {
    fill_with_zeros(exec_, columns_.resize(exec_, rows * columns));
    packed_.resize(exec_,
                   greater(particles_.rows_sent(), image_pattern_ ? imaged_.size() : 0) * columns);
  });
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
  communicator_.together([&] {
    if (!copies_all_) halo_.take_own_sources(received);
    sorted_.gather(exec_, received, order);
  });
  sorted_.agree_on_magnitudes(communicator_);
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
std::vector<double> EssentialSources<Exec>::choose_exports(const std::vector<Key>& cuts,
                                                           const SummedLevel& summed,
                                                           const std::vector<double>& targets,
                                                           int leaf_size) {
  const int here = communicator_.rank();
  exports_.clear(exec_, communicator_.size());
  std::vector<double> points;
  std::vector<int> occupied;
  if (!copies_all_) {
    points = exports_.summed_points(exec_, summed);
    for (int box = 0; box < summed.boxes(); ++box) {
      if (points[std::size_t{3} * box] > -DBL_MAX) occupied.push_back(box);
    }
  }
  for (int rank = 0; rank < communicator_.size(); ++rank) {
    if (rank == here || targets[rank] == 0) continue;
    const auto touches = [&](int box) { return summed.touches(box, cuts[rank], cuts[rank + 1]); };
    if (copies_all_) {
      exports_.add_all_particles(exec_, rank, own_);
    } else if (std::any_of(occupied.begin(), occupied.end(), touches)) {
      exports_.add_rank(exec_, rank, summed, cuts[rank], cuts[rank + 1], leaf_size);
    }
  }
  return points;
}

SHIFTLESS_COMPILE_CLASS(EssentialSources)

}  // namespace shiftless::detail
