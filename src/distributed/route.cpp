#include "distributed/route.hpp"

namespace shiftless::detail {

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
                       const Curve& curve, Span<const Key> cuts, int fallback) {
  const Index size = points.array.rows;
  const Span<Keyed> items = items_.resize(exec, 2 * size);
  const auto bits = reduce<KeyBits>(
      "shiftless::partition::owners", exec, 0, size, KOKKOS_LAMBDA(Index i, KeyBits & bits) {
        const int owner = cuts.empty() ? fallback : curve.owner_of(points, i, cuts);
        items[i] = {static_cast<std::uint32_t>(owner), 0, static_cast<int>(i)};
        bits.join({items[i].key(), items[i].key()});
      });
  const Span<const Keyed> sorted =
      sort_.sort(exec, items.column(0, size), items.column(1, size), bits);
  const Span<int> order = order_.resize(exec, size);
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
  pattern_ = {ranks, download<Index>(exec, counts)};
}

template <class Exec>
Span<const double> Route<Exec>::pack(const Exec& exec, const GivenPoints& points) {
  const Span<const int> order = order_.span();
  const Span<double> packed = this->packed();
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
