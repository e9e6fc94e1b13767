#include "distributed/moment_halo.hpp"

#include "support/timed_region.hpp"

namespace shiftless::detail {

template <class Exec>
void MomentHalo<Exec>::start_exchange(const FarOperators<Exec>& operators,
                                      const Derive<Exec>& derive, Timings& seconds) {
  size_ = operators.modes().size;
  std::optional<TimedRegion<Exec>> lap;
  lap.emplace(exec_, "shiftless::aggregate", seconds.aggregate);
  if (derive) derive(derived_, sources_.view(), exports_.tree().sources().points());
  const Sources strengths = (derive ? derived_ : sources_).view();
  columns_ = strengths.real_sums();
  const Index of_a_box = Index{columns_} * size_;
  outgoing_.resize(exec_, pattern_.rows_sent() * of_a_box);
  incoming_.resize(exec_, pattern_.rows_received() * of_a_box);
  sums_.resize(exec_, own_coarse_ * of_a_box);
  for (int v = 0; v < columns_ && operators.reach(exports_.tree().depth()); ++v)
    sum_exports(operators, strengths.of_real_sum(v), v);
  lap.emplace(exec_, "shiftless::exchange", seconds.exchange);
  sums_.upload(exec_, coarse_.sum(download<double>(exec_, sums_.span()), columns_, size_));
  for (int v = 0; v < columns_; ++v)
    exchange_.template start<double>(pattern_, size_, of_vector(outgoing_, v),
                                     of_vector(incoming_, v));
}

template <class Exec>
ImportedMoments MomentHalo<Exec>::finish_exchange(Timings& seconds) {
  const TimedRegion region(exec_, "shiftless::exchange", seconds.exchange);
  exchange_.wait();
  ImportedMoments imported(columns_);
  for (int v = 0; v < columns_; ++v) {
    Index first = 0;
    const auto add = [&](Index count, Span<const double> values) {
      if (count > 0) imported[v].push_back({boxes_.span().part(first, count), values});
      first += count;
    };
    // Ranks that share a box each send their part, so they take turns.
    for (const Index count : pattern_.received)
      add(count, of_vector(incoming_, v).part(first * size_, count * size_));
    add(boxes_.size() - first, of_vector(sums_, v));
  }
  return imported;
}

template <class Exec>
void MomentHalo<Exec>::sum_exports(const FarOperators<Exec>& operators, const Strengths& strengths,
                                   int vector) {
  const Tree<Exec>& tree = exports_.tree();
  Expansions parents{in_frames_.resize(exec_, tree.family_parents().size() * size_)};
  aggregate(exec_, tree, operators, {strengths, {}, {}}, parents);
  copy_out(parents.in_frames, of_vector(outgoing_, vector), of_vector(sums_, vector));
}

template <class Exec>
void MomentHalo<Exec>::copy_out(Span<const double> in_frames, Span<double> outgoing,
                                Span<double> sums) const {
  const Span<const Box> boxes = exports_.tree().boxes();
  const Span<const int> sent = exports_.boxes();
  const int first_coarse = exports_.boxes_from(top(), top()).begin;
  const int size = size_;
  const auto body = KOKKOS_LAMBDA(const Team<Exec>& team) {
    const Index row = team.league_rank();
    const Index box = row < sent.size() ? sent[row] : first_coarse + (row - sent.size());
    const Span<const double> from = in_frames.column(boxes[box].family, size);
    const Span<double> to =
        row < sent.size() ? outgoing.column(row, size) : sums.column(row - sent.size(), size);
    team_for<Exec>(team, size, [&](int i) { to[i] = from[i]; });
  };
  for_each_team("shiftless::exchange::pack", exec_, sent.size() + own_coarse_, 0, body);
}

SHIFTLESS_COMPILE_CLASS(MomentHalo)

}  // namespace shiftless::detail
