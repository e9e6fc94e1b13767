// Moves points to the ranks that own their stretch of the curve.
#pragma once

#include "distributed/cut_curve.hpp"
#include "support/exchange.hpp"
#include "support/mix_bits.hpp"

namespace shiftless::detail {

/// See `cut_curve`.
template <class Exec>
class Cuts {
 public:
  void set(const Exec& exec, std::vector<Key> cuts) {
    on_host_ = std::move(cuts);
    keys_.upload(exec, on_host_);
    std::vector<unsigned> shortened;
    for (const Key& key : on_host_) shortened.push_back(key.shortened());
    while ((shortened.size() & (shortened.size() - 1)) != 0) shortened.push_back(~0U);
    short_keys_.upload(exec, shortened);
  }

  [[nodiscard]] const std::vector<Key>& on_host() const { return on_host_; }
  [[nodiscard]] Span<const Key> keys() const { return keys_.span(); }
  [[nodiscard]] Span<const unsigned> short_keys() const { return short_keys_.span(); }

 private:
  std::vector<Key> on_host_;
  Buffer<Exec, Key> keys_{"shiftless::partition::cuts"};
  Buffer<Exec, unsigned> short_keys_{"shiftless::partition::short_cuts"};
};

/// The ranks that a route has led to or from since it last asked all.
enum class Partners { known, any };

/// The way of one set of points from the caller's arrays to their owners.
template <class Exec>
class Route {
 public:
  /// The caller's indices, in the order in which the points are sent.
  [[nodiscard]] Span<const int> order() const { return order_.span(); }
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  /// Each point weighs `weight`, plus its entry of `extra`, if given, which is in the order sent.
  void add_sample(const Exec& exec, const GivenPoints& points, const Curve& curve, double weight,
                  Span<const double> extra, std::vector<WeightedKey>& sample);

  /// Without cuts, all points go to the rank `fallback`. Known partners need no collective call,
  /// but the pattern is then only right if no rank has new ones, or once those are found.
  void plan(const Exec& exec, const Ranks& ranks, const GivenPoints& points, const Curve& curve,
            const Cuts<Exec>& cuts, int fallback, Partners partners);
  [[nodiscard]] bool has_new_partners() const;
  void find_partners(const Ranks& ranks);

  /// Three coordinates for each point, in the order sent; in memory that the sort is done with.
  Span<const double> pack(const Exec& exec, const GivenPoints& points) {
    return pack_into(exec, points, packed());
  }
  Span<const double> pack_into(const Exec& exec, const GivenPoints& points,
                               Span<double> packed) const;
  /// Those again, in the caller's order.
  ArrayRef unpack(const Exec& exec, Buffer<Exec, double>& room) const;

 private:
  [[nodiscard]] Span<double> packed() const {
    return {reinterpret_cast<double*>(items_.span().data()), 3 * order_.size()};
  }

  Pattern pattern_;
  /// One for each.
  std::vector<Index> partners_;
  RadixSort<Exec> sort_;
  Buffer<Exec, int> order_{"shiftless::partition::order"};
  Buffer<Exec, Keyed> items_{"shiftless::partition::items"};
  Buffer<Exec, Index> counts_{"shiftless::partition::counts"};
  Buffer<Exec, WeightedKey> sample_{"shiftless::partition::sample"};
};

}  // namespace shiftless::detail
