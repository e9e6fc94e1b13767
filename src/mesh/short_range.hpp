// The short-range part of a split kernel, which the tree sums as it does any kernel in open space.
#pragma once

#include <array>

#include "geometry/clusters.hpp"
#include "mesh/split.hpp"
#include "shiftless/detail/pairs/any_kernel.hpp"
#include "support/buffer.hpp"

namespace shiftless::detail {

struct ShortRange;

/// At distance zero it is minus the smooth part, which the waves include.
template <class Exec>
class ShortRangeKernel final : public PairKernel<Exec> {
 public:
  /// Only a tree needs samples, and pairs within small boxes.
  ShortRangeKernel(const Exec& exec, const KernelTraits& whole, const Split& split, bool for_tree);

  [[nodiscard]] const Split& split() const { return split_; }

  [[nodiscard]] KernelTraits traits() const override { return traits_; }
  [[nodiscard]] KernelScale scale(double length) const override {
    return {split_.logarithm ? 1 : 1 / length, 0};
  }
  /// For boxes of up to half the range. It is not cut off there, and so stays smooth.
  void sample(double length, const Displacement* targets, int count, const Displacement& source,
              double* values) const override;
  [[nodiscard]] FieldsAtZero fields_at_zero() const override;
  [[nodiscard]] std::optional<FieldsAtZero> whole_at_zero() const override;
  void sum_pairs(const Exec& exec, const PairJob& job) const override;
  void soften_far_pairs(const Exec& exec, const PairJob& job) const override;
  void sum_clusters(const Exec& exec, const PairJob& job, const ClusterLists& lists,
                    Buffer<Exec, char>& room) const;

  /// For the pairs of neighbouring boxes of this side.
  [[nodiscard]] ShortRange formula_within(double side) const;

 private:
  /// In ranges. Small boxes see less of the smooth part, and need fewer terms.
  static constexpr std::array<double, 3> reaches{1, 1.0 / 4, 1.0 / 32};
  static constexpr int sampled_reaches = 4;

  KernelTraits traits_;
  Split split_;
  /// The smooth part for boxes of half the range, and of each half of that.
  std::vector<std::vector<double>> for_samples_;
  /// The smooth part's value and first slope.
  std::array<double, 2> at_zero_{};
  /// For each reach, its terms among the coefficients.
  std::vector<Range> terms_;
  Buffer<Exec, double> in_double_{"shiftless::short_range::in_double"};
  Buffer<Exec, float> in_float_{"shiftless::short_range::in_float"};
};

}  // namespace shiftless::detail
