// What the parts of the method cost, counted in pairs of points. The figures are fitted to
// perf/benchmark on a CPU; they steer speed alone, never accuracy.
#pragma once

#include <cmath>

#include "accuracy/parameters.hpp"
#include "shiftless/detail/passes/any_kernel.hpp"
#include "shiftless/options.hpp"
#include "tree/tree.hpp"

namespace shiftless::detail {

/// Charge vectors share the distances of pairs, but not the work of an interaction.
enum class Vectors { few, many };

inline Vectors vectors_of(const Arguments& arguments) {
  return arguments.charges.columns > 2 && !arguments.dipoles.present ? Vectors::many : Vectors::few;
}

class CostModel {
 public:
  CostModel(const KernelTraits& kernel, const Options& options, const Accuracy& accuracy,
            Vectors vectors)
      : kernel_(kernel),
        children_(1 << kernel.dimension),
        digits_(-std::log10(accuracy.tolerance())) {
    const double speed_of_pairs =
        speed_of_one_vector(accuracy) * (vectors == Vectors::many ? 2.5 : 1);
    // What one pair of boxes has to hold for their children's interactions to be the cheaper way.
    const double pairs =
        kernel.dimension == 3 ? 400 + 75 * std::pow(digits_, 3.3) : 960 + 96 * digits_ * digits_;
    rule_.uniform_depth = options.depth;
    if (kernel.dimension == 3 && options.leaf_size == 0) rule_.on_surfaces = 2.5;
    rule_.most_pairs = options.leaf_size > 0
                           ? square<double>(options.leaf_size)
                           : pairs * speed_of_pairs * (kernel.mirror_symmetric ? 1 : 3);
  }

  [[nodiscard]] const SplitRule& rule() const { return rule_; }
  [[nodiscard]] double leaf_size() const { return std::sqrt(rule_.most_pairs); }
  /// Of a family's way from its moments to its forms: what splitting a box among its neighbours
  /// saves.
  [[nodiscard]] double of_family() const {
    return std::pow(3, kernel_.dimension) * rule_.most_pairs;
  }
  /// Leaves cost least midway between a box that is just worth splitting and its children.
  [[nodiscard]] double best_occupancy() const { return leaf_size() / std::sqrt(children_); }

  /// Of a point's own part: sorting it, and one trip between it and its leaf.
  [[nodiscard]] double of_any_point() const {
    const double modes =
        std::pow(2.2 * digits_ + 3, kernel_.dimension) / (kernel_.dimension == 3 ? 6 : 2);
    return 80 + 0.2 * modes / kernel_.relative_cost;
  }

  /// Of the near field at a target among sources; the interactions cost about as much.
  [[nodiscard]] double of_paired_point() const {
    return std::pow(3, kernel_.dimension) * best_occupancy();
  }

  [[nodiscard]] bool direct_is_faster(double sources, double targets,
                                      bool operators_are_free) const {
    const double operators =
        (kernel_.dimension == 3 ? 2e5 * std::pow(digits_, 3.7) : 1e6 + 5e4 * digits_ * digits_) *
        (kernel_.self_similar ? 1 : 2) * (kernel_.mirror_symmetric ? 1 : 4);
    return sources * targets < (sources + targets) * of_any_point() +
                                   std::fmin(sources, targets) * of_paired_point() +
                                   (operators_are_free ? 0 : operators);
  }

 private:
  /// Against pairs of 1 / r in float.
  [[nodiscard]] double speed_of_one_vector(const Accuracy& accuracy) const {
    // The ranks of a loose tolerance fill eight lanes, so wider packs speed up the pairs alone.
    if (kernel_.estimated_lanes > 0 && accuracy.is_loose())
      return 1.35 * std::fmax(1, kernel_.estimated_lanes / 8.0);
    return (accuracy.near_field_in_float() ? 1 : 0.4) / kernel_.relative_cost;
  }

  KernelTraits kernel_;
  double children_, digits_;
  SplitRule rule_;
};

}  // namespace shiftless::detail
