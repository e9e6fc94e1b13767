#include "distributed/essential_sources.hpp"

#include "distributed/choose_copies.hpp"
#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void EssentialSources<Exec>::copy_all(bool has_targets) {
  std::vector<Index> counts;
  for (const int is_asked : ranks_.of_each(int{has_targets})) counts.push_back(is_asked * own_);
  counts[ranks_.rank()] = 0;
  copy_pattern_ = {ranks_, std::move(counts)};
  const Span<int> copied = copied_.resize(exec_, copy_pattern_.rows_sent());
  const Index own = own_;
  for_each(
      "shiftless::essential::all", exec_, 0, copied.size(),
      KOKKOS_LAMBDA(Index i) { copied[i] = static_cast<int>(i % own); });
  start_copying_points();
  exchange_.wait();
}

template <class Exec>
Copies EssentialSources<Exec>::fetch_copies(Span<const int> order) {
  ChosenCopies chosen = choose_copies(tree_, root_, softening_);
  copy_pattern_ = std::move(chosen.pattern);
  const Span<int> copied = copied_.resize(exec_, copy_pattern_.rows_sent());
  // Each range that is sent, followed by its place in the message.
  std::vector<Range> ranges = std::move(chosen.of_boxes);
  const auto boxes = static_cast<Index>(ranges.size());
  int total = 0;
  for (const Range sent : chosen.sent) {
    ranges.insert(ranges.end(), {sent, {total, total + sent.size()}});
    total += sent.size();
  }
  const Span<const Range> all = ranges_.upload(exec_, ranges);
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Range from = all[boxes + 2 * team.league_rank()];
    const Range to = all[boxes + 2 * team.league_rank() + 1];
    team_for<Exec>(team, from.size(), [&](int i) { copied[to.begin + i] = order[from.begin + i]; });
  };
  for_each_team("shiftless::essential::list", exec_, static_cast<Index>(chosen.sent.size()), 0,
                body);
  start_copying_points();
  routes_ = tree_.find_routes();
  exchange_.wait();
  return {{points()}, all.part(0, boxes), chosen.around_own};
}

template <class Exec>
void EssentialSources<Exec>::start_copying_points() {
  points_.grow(exec_, 3 * (own_ + copy_pattern_.rows_received()));
  start_copies(copy_pattern_, copied_.span(), own_, points_.span(), 3,
               packed_.resize(exec_, 3 * copied_.size()));
}

template <class Exec>
Span<const double> EssentialSources<Exec>::fetch_columns(Span<const double> given, Index columns,
                                                         const Pattern& pattern, Timings& seconds) {
  const Index rows = points_.size() / 3;
  columns_.resize(exec_, rows * columns);
  packed_.resize(exec_, greater(copied_.size(), image_pattern_ ? imaged_.size() : 0) * columns);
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
  copy(copy_pattern_, copied_.span(), own_);
  return all;
}

template <class Exec>
Sources EssentialSources<Exec>::fetch_strengths(const Sources& given, const Pattern& pattern,
                                                Span<const int> order, Timings& seconds) {
  Sources received = given;
  received.values = fetch_columns(given.values, given.vectors * given.width(), pattern, seconds);
  received.count = points_.size() / 3;
  const TimedRegion region(exec_, "shiftless::permute", seconds.permute);
  sorted_.gather(exec_, received, order);
  return sorted_.view();
}

template <class Exec>
void EssentialSources<Exec>::start_copies(const Pattern& pattern, Span<const int> rows, Index first,
                                          Span<double> values, int width, Span<double> packed) {
  for_each(
      "shiftless::exchange::particles", exec_, 0, rows.size(), KOKKOS_LAMBDA(Index i) {
        for (int k = 0; k < width; ++k) packed[i * width + k] = values[Index{rows[i]} * width + k];
      });
  exchange_.template start<double>(pattern, width, packed,
                                   values.part(first * width, pattern.rows_received() * width));
}

SHIFTLESS_COMPILE_CLASS(EssentialSources)

}  // namespace shiftless::detail
