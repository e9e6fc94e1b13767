// Moves points to the ranks that own their stretch of the curve.
#pragma once

#include <algorithm>

#include "distributed/curve.hpp"
#include "distributed/exchange.hpp"
#include "mix_bits.hpp"

namespace shiftless::detail {

struct WeightedKey {
  Key key;
  double weight;
};

/// Rank r owns the keys from cuts[r] to cuts[r + 1], and all stretches weigh about the same.
/// Each rank passes a sample of its own points.
inline std::vector<Key> cut_curve(const Ranks& ranks, std::vector<WeightedKey> sample) {
  std::sort(sample.begin(), sample.end(),
            [](const WeightedKey& a, const WeightedKey& b) { return a.key < b.key; });
  std::vector<double> weight_before{0};
  for (const WeightedKey& point : sample)
    weight_before.push_back(weight_before.back() + point.weight);
  const double share = ranks.sum(weight_before.back()) / ranks.size();

  // All cuts are found together, one bit after the other.
  std::vector<Key> cuts(ranks.size() + 1);
  std::vector<double> below(ranks.size());
  for (Key bit = end_of_curve / 2; bit > 0; bit /= 2) {
    for (int rank = 1; rank < ranks.size(); ++rank) {
      const auto is_below = [&](const WeightedKey& point) { return point.key < cuts[rank] + bit; };
      below[rank] = weight_before[std::partition_point(sample.begin(), sample.end(), is_below) -
                                  sample.begin()];
    }
    ranks.combine(below, Ranks::Operation::sum);
    for (int rank = 1; rank < ranks.size(); ++rank)
      cuts[rank] += below[rank] <= rank * share ? bit : 0;
  }
  cuts.back() = end_of_curve;
  return cuts;
}

/// The way of one set of points from the caller's arrays to their owners.
template <class Exec>
class Route {
 public:
  /// The caller's indices, in the order in which the points are sent.
  [[nodiscard]] Span<const int> order() const { return order_.span(); }
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  /// Each point weighs `weight`, plus its entry of `extra`, if given, which is in the order sent.
  void add_sample(const Exec& exec, const GivenPoints& points, const Curve& curve, double weight,
                  Span<const double> extra, std::vector<WeightedKey>& sample) {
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

  /// Without cuts, all points stay where they are.
  void plan(const Exec& exec, const Communicator& communicator, const GivenPoints& points,
            const Curve& curve, Span<const Key> cuts) {
    const Index size = points.array.rows;
    const int ranks = communicator.size();
    const int here = communicator.rank();
    const Span<Keyed> items = items_.resize(exec, 2 * size);
    const auto bits = reduce<KeyBits>(
        "shiftless::partition::owners", exec, 0, size, KOKKOS_LAMBDA(Index i, KeyBits & bits) {
          const Key key = cuts.empty() ? 0 : curve.key_of(points, i);
          const int owner =
              cuts.empty() ? here
                           : first_where(1, ranks, [&](int rank) { return cuts[rank] > key; }) - 1;
          items[i] = {static_cast<std::uint32_t>(owner), 0, static_cast<int>(i)};
          bits.join({items[i].key(), items[i].key()});
        });
    const Span<const Keyed> sorted =
        sort_(exec, items.column(0, size), items.column(1, size), bits);
    const Span<int> order = order_.resize(exec, size);
    for_each(
        "shiftless::partition::order", exec, 0, size,
        KOKKOS_LAMBDA(Index i) { order[i] = sorted[i].point; });
    const Span<Index> counts = counts_.resize(exec, ranks);
    for_each(
        "shiftless::partition::counts", exec, 0, ranks, KOKKOS_LAMBDA(Index rank) {
          const auto start_of = [&](Index owner) {
            return first_where(0, static_cast<int>(size),
                               [&](int i) { return sorted[i].cell >= owner; });
          };
          counts[rank] = start_of(rank + 1) - start_of(rank);
        });
    pattern_ = {communicator, download<Index>(exec, counts)};
  }

  /// Three coordinates for each point, in the order sent; in memory that the sort is done with.
  Span<const double> pack(const Exec& exec, const GivenPoints& points) {
    const Span<const int> order = order_.span();
    const Span<double> packed(reinterpret_cast<double*>(items_.span().data()), 3 * order.size());
    for_each(
        "shiftless::partition::pack", exec, 0, order.size(), KOKKOS_LAMBDA(Index i) {
          for (int axis = 0; axis < 3; ++axis) packed[3 * i + axis] = points(order[i], axis);
        });
    return packed;
  }

 private:
  Pattern pattern_;
  RadixSort<Exec> sort_;
  Buffer<Exec, int> order_{"shiftless::partition::order"};
  Buffer<Exec, Keyed> items_{"shiftless::partition::items"};
  Buffer<Exec, Index> counts_{"shiftless::partition::counts"};
  Buffer<Exec, WeightedKey> sample_{"shiftless::partition::sample"};
};

}  // namespace shiftless::detail
