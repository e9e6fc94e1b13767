// Moves points to the ranks that own their stretch of the curve.
#pragma once

#include "distributed/cut_curve.hpp"
#include "support/exchange.hpp"
#include "support/mix_bits.hpp"

namespace shiftless::detail {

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

  /// Without cuts, all points go to the rank `fallback`.
  void plan(const Exec& exec, const Ranks& ranks, const GivenPoints& points, const Curve& curve,
            Span<const Key> cuts, int fallback);

  /// Three coordinates for each point, in the order sent; in memory that the sort is done with.
  Span<const double> pack(const Exec& exec, const GivenPoints& points);
  /// Those again, in the caller's order.
  ArrayRef unpack(const Exec& exec, Buffer<Exec, double>& room) const;

 private:
  [[nodiscard]] Span<double> packed() const {
    return {reinterpret_cast<double*>(items_.span().data()), 3 * order_.size()};
  }

  Pattern pattern_;
  RadixSort<Exec> sort_;
  Buffer<Exec, int> order_{"shiftless::partition::order"};
  Buffer<Exec, Keyed> items_{"shiftless::partition::items"};
  Buffer<Exec, Index> counts_{"shiftless::partition::counts"};
  Buffer<Exec, WeightedKey> sample_{"shiftless::partition::sample"};
};

}  // namespace shiftless::detail
