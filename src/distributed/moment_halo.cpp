#include "distributed/moment_halo.hpp"

namespace shiftless::detail {

template <class Exec>
void MomentHalo<Exec>::start_exchange(const FarOperators<Exec>& operators) {
  size_ = operators.frames->tables().size;
  const Index vectors = sources_.vectors();
  const Index sent = pattern_.rows_sent() * size_;
  const Index received = pattern_.rows_received() * size_;
  const Index summed = Index{summed_.boxes()} * size_;
  phases_.ranks.together([&] {
    const TimedRegion region(exec_, "shiftless::aggregate", phases_.report.seconds.aggregate);
    outgoing_.resize(exec_, vectors * sent);
    incoming_.resize(exec_, vectors * received);
    fill(exec_, sums_.resize(exec_, vectors * summed), 0.0);
    far_.set_operators({operators.frames,
                        operators.bands,
                        decltype(operators.levels)(exports_.tree().levels().size()),
                        {}});
    for (int v = 0; v < vectors && far_.exists(); ++v) {
      far_.aggregate(sources_.of(v), sources_.magnitudes(v),
                     [&](int level, Span<double> in_frames) {
                       copy_out(level, in_frames, outgoing_.span().column(v, sent),
                                sums_.span().column(v, summed));
                     });
    }
  });
  const TimedRegion region(exec_, "shiftless::exchange", phases_.report.seconds.exchange);
  exchange_.start_sum(sums_.span());
  for (int v = 0; v < vectors; ++v) {
    exchange_.template start<double>(pattern_, size_, outgoing_.span().column(v, sent),
                                     incoming_.span().column(v, received));
  }
}

template <class Exec>
void MomentHalo<Exec>::add_imports(int vector, int level, Span<double> vectors) const {
  const Span<const double> incoming =
      incoming_.span().column(vector, pattern_.rows_received() * size_);
  // Ranks that share a box each send their part, so they take turns.
  Index first = 0;
  for (const Index count : pattern_.received) {
    add_rows(level, first, count, incoming.part(first * size_, count * size_), {}, vectors);
    first += count;
  }
  add_rows(level, first, used_.size(), sums_.span().column(vector, Index{summed_.boxes()} * size_),
           used_.span(), vectors);
}

template <class Exec>
void MomentHalo<Exec>::copy_out(int level, Span<const double> in_frames, Span<double> outgoing,
                                Span<double> sums) const {
  const Span<const Box> boxes = exports_.tree().boxes();
  const Span<const int> sent = exports_.boxes();
  const SummedLevel summed = summed_;
  const Range of_sum = level == summed.level ? exports_.boxes_from(level, level) : Range{};
  const int size = size_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Index row = team.league_rank();
    const Index box = row < sent.size() ? sent[row] : of_sum.begin + (row - sent.size());
    if (boxes[box].level != level) return;
    const Span<double> to = row < sent.size() ? outgoing.column(row, size)
                                              : sums.column(summed.index_of(boxes[box]), size);
    team_for<Exec>(team, size, [&](int i) { to[i] = in_frames[box * size + i]; });
  };
  for_each_team("shiftless::exchange::pack", exec_, sent.size() + of_sum.size(), 0, body);
}

template <class Exec>
void MomentHalo<Exec>::add_rows(int level, Index first, Index count, Span<const double> from,
                                Span<const int> rows, Span<double> vectors) const {
  const Imports all = imports();
  const int size = size_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Index row = team.league_rank();
    if (all.levels[first + row] != level) return;
    const Span<const double> part = from.column(rows.empty() ? row : rows[row], size);
    const Span<double> sum = vectors.column(all.boxes[first + row], size);
    team_for<Exec>(team, size, [&](int i) { sum[i] += part[i]; });
  };
  for_each_team("shiftless::exchange::add", exec_, count, 0, body);
}

#define SHIFTLESS_COMPILE(Exec) template class MomentHalo<Exec>;
SHIFTLESS_FOR_EACH_SPACE(SHIFTLESS_COMPILE)
#undef SHIFTLESS_COMPILE

}  // namespace shiftless::detail
