#include "distributed/route.hpp"

namespace shiftless::detail {

template <class Exec>
struct FindOwners {
  GivenPoints points;
  Curve curve;
  Span<const Key> cuts;
  /// Filled up to a power of two.
  Span<const unsigned> short_cuts;
  int fallback;
  Span<int> rows;
  Span<Keyed> items;

  KOKKOS_INLINE_FUNCTION void operator()(Range run, KeyBits& bits) const {
    unsigned keys[run_length<Exec>]{};
    int owners[run_length<Exec>]{};
    for (int i = run.begin; i < run.end; ++i) rows[i] = i;
    if (!cuts.empty()) curve.find_short_keys(points, rows.part(run.begin, run.size()), keys);
    for (int step = static_cast<int>(short_cuts.size()) / 2; step > 0; step /= 2) {
      for (int i = 0; i < run_length<Exec>; ++i)
        owners[i] += step * int{short_cuts[owners[i] + step] <= keys[i]};
    }
    for (int i = 0, row = run.begin; row < run.end; ++i, ++row) {
      const int owner = cuts.empty()                      ? fallback
                        : short_cuts[owners[i]] < keys[i] ? owners[i]
                                                          : curve.owner_of(points, row, cuts);
      items[row] = {static_cast<std::uint32_t>(owner), 0, row};
      bits.join({items[row].key(), items[row].key()});
    }
  }
};

template <class Exec>
void Route<Exec>::add_sample(const Exec& exec, const GivenPoints& points, const Curve& curve,
                             double weight, Span<const double> extra,
                             std::vector<WeightedKey>& sample) {
  constexpr Index most = 1 << 14;
  const Index size = points.array.rows;
  const Index count = lesser(size, most);
  const Span<WeightedKey> picked = sample_.resize(exec, count);
  const Span<const int> order = order_.span();
  for_each(
      "shiftless::partition::sample", exec, 0, count, KOKKOS_LAMBDA(Index i) {
        const Index first = size * i / count;
        const Index stretch = size * (i + 1) / count - first;
        const Index at = first + static_cast<Index>(mix_bits(i) % stretch);
        picked[i] = {curve.key_of(points, extra.empty() ? at : order[at]),
                     static_cast<double>(stretch) * (weight + (extra.empty() ? 0 : extra[at]))};
      });
  const std::vector<WeightedKey> on_host = download<WeightedKey>(exec, picked);
  sample.insert(sample.end(), on_host.begin(), on_host.end());
}

template <class Exec>
void Route<Exec>::plan(const Exec& exec, const Ranks& ranks, const GivenPoints& points,
                       const Curve& curve, const Cuts<Exec>& cuts, int fallback,
                       Partners partners) {
  const Index size = points.array.rows;
  const Span<Keyed> items = items_.resize(exec, 2 * size);
  const Span<int> order = order_.resize(exec, size);
  const auto bits = reduce_runs_of<KeyBits>(
      "shiftless::partition::owners", exec, size,
      FindOwners<Exec>{points, curve, cuts.keys(), cuts.short_keys(), fallback, order, items});
  const Span<const Keyed> sorted =
      sort_.sort(exec, items.column(0, size), items.column(1, size), bits);
  for_each(
      "shiftless::partition::order", exec, 0, size,
      KOKKOS_LAMBDA(Index i) { order[i] = sorted[i].point; });
  const Span<Index> counts = counts_.resize(exec, ranks.size());
  for_each(
      "shiftless::partition::counts", exec, 0, ranks.size(), KOKKOS_LAMBDA(Index rank) {
        const auto start_of = [&](Index owner) {
          return first_where(0, static_cast<int>(size),
                             [&](int i) { return sorted[i].cell >= owner; });
        };
        counts[rank] = start_of(rank + 1) - start_of(rank);
      });
  std::vector<Index> sent = download<Index>(exec, counts);
  if (partners == Partners::known) {
    pattern_ = {ranks, std::move(sent), partners_};
    return;
  }
  pattern_.sent = std::move(sent);
  partners_.assign(ranks.size(), 0);
  find_partners(ranks);
}

template <class Exec>
bool Route<Exec>::has_new_partners() const {
  for (std::size_t rank = 0; rank < partners_.size(); ++rank) {
    if (pattern_.sent[rank] > 0 && partners_[rank] == 0) return true;
  }
  return false;
}

template <class Exec>
void Route<Exec>::find_partners(const Ranks& ranks) {
  pattern_.received = ranks.all_to_all(pattern_.sent);
  for (int rank = 0; rank < ranks.size(); ++rank)
    partners_[rank] |= int{pattern_.sent[rank] + pattern_.received[rank] > 0};
}

template <class Exec>
Span<const double> Route<Exec>::pack_into(const Exec& exec, const GivenPoints& points,
                                          Span<double> packed) const {
  const Span<const int> order = order_.span();
  for_each(
      "shiftless::partition::pack", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
        for (int axis = 0; axis < 3; ++axis) packed[3 * i + axis] = points(order[i], axis);
      });
  return packed;
}

template <class Exec>
ArrayRef Route<Exec>::unpack(const Exec& exec, Buffer<Exec, double>& room) const {
  const Span<const int> order = order_.span();
  const Span<const double> from = packed();
  const Span<double> to = room.resize(exec, from.size());
  for_each(
      "shiftless::partition::unpack", exec, 0, from.size(),
      KOKKOS_LAMBDA(Index i) { to[3 * Index{order[i / 3]} + i % 3] = from[i]; });
  return ArrayRef::by_rows(to.data(), order.size(), 3);
}

SHIFTLESS_COMPILE_CLASS(Route)

}  // namespace shiftless::detail
