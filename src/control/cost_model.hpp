// What the parts of the method cost, counted in pairs of points. The figures are fitted to the
// phases of `benchmark sum`, `small`, `features` and `cells` on the CPU of docs/performance.md.
// They steer speed alone, never accuracy.
#pragma once

#include <cmath>

#include "control/parameters.hpp"
#include "geometry/layout.hpp"
#include "mesh/mesh_shape.hpp"
#include "quantities/results.hpp"
#include "shiftless/options.hpp"

namespace shiftless::detail {

/// What an evaluation asks for, as far as it moves the best size of a leaf. Charge vectors share
/// the distances of pairs, but not the work of an interaction. A Hessian adds to the pairs alone.
enum class Load { usual, many_vectors, hessian };

inline Load load_of(const Arguments& arguments, const KernelTraits& kernel, bool in_cell) {
  if (kernel.quantity != Quantity::real || kernel.is_spline) return Load::usual;
  // In a cell, smaller leaves would need operators.
  if (outputs_wanted_by(arguments)[2]) return in_cell ? Load::usual : Load::hessian;
  return arguments.charges.columns > 2 && !arguments.dipoles.present ? Load::many_vectors
                                                                     : Load::usual;
}

class CostModel {
 public:
  CostModel(const KernelTraits& kernel, const Options& options, const Accuracy& accuracy, Load load)
      : kernel_(kernel),
        children_(1 << kernel.dimension),
        digits_(-std::log10(accuracy.tolerance())),
        mesh_(accuracy.of_mesh()),
        of_short_range_pair_((0.7 + 0.2 * digits_) * (accuracy.near_field_in_float() ? 1 : 2)),
        too_close_for_float_(accuracy.near_field_in_float()
                                 ? std::fmax(PairPrecision::closest_in_float,
                                             FLT_EPSILON / accuracy.of_pairs(kernel).accuracy)
                                 : 0) {
    rule_.uniform_depth = options.depth;
    rule_.most_pairs = square<double>(options.leaf_size);
    if (options.leaf_size == 0) split_above(most_pairs(accuracy, load));
  }

  /// For sums that ask for this share of the targets. They save near pairs in proportion, but few
  /// families, and each source that a leaf reads serves fewer targets. The power is fitted to
  /// perf/gravity.py, and rounded so that a tree keeps its shape from step to step.
  void thin_out(double share) {
    constexpr double least_share = 1.0 / 256;
    split_above(rule_.most_pairs *
                std::exp2(std::round(-0.6 * std::log2(std::fmax(share, least_share)))));
  }

  [[nodiscard]] const SplitRule& rule() const { return rule_; }
  [[nodiscard]] double leaf_size() const { return std::sqrt(rule_.most_pairs); }
  /// Of a family's way from its moments to its forms: what splitting a box among its neighbours
  /// saves.
  [[nodiscard]] double of_family() const {
    return std::pow(3, kernel_.dimension) * rule_.most_pairs;
  }
  /// The same without what smaller leaves add to the cost of each pair. It is fitted to the phases
  /// of a step on eight simulated ranks, in a cube and in a Plummer sphere.
  [[nodiscard]] double of_family_alone() const { return 0.4 * of_family(); }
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

  /// In open space, where a sum bears this share of the operators' cost.
  [[nodiscard]] bool direct_is_faster(const PointSummary& points, double share) const {
    const double sources = points.sources;
    const double targets = points.targets;
    const double pairs = targets * (sources + of_coincident_pairs(points.crowding));
    return pairs < (sources + targets) * of_any_point() +
                       std::fmin(sources, targets) * of_paired_point() +
                       share * of_level_operators() * (kernel_.self_similar ? 1 : 2);
  }

  [[nodiscard]] double of_level_operators() const {
    return (kernel_.dimension == 3 ? 4e5 * std::pow(digits_, 3.7) : 1e6 + 5e4 * digits_ * digits_) *
           (kernel_.mirror_symmetric ? 1 : 4);
  }

  // Of a cell's split.
  [[nodiscard]] const MeshAccuracy& mesh() const { return mesh_; }
  [[nodiscard]] double of_short_range_pair() const { return of_short_range_pair_; }

  /// Of one target's pairs that are too close for float in boxes of this side, and are done one by
  /// one. A group of targets has an origin of its own, and only the least distance left.
  [[nodiscard]] double of_close_pairs(const Crowding& crowding, double side,
                                      bool in_groups = false) const {
    const double distance = in_groups
                                ? std::fmin(too_close_for_float_, PairPrecision::closest_in_float)
                                : too_close_for_float_;
    // A sample has too few of them, and about five times as many within twice the distance.
    return of_close_pair * crowding.within(2 * distance * side) / 5;
  }

  /// The same of those in one place, unless a tree sums them as one.
  [[nodiscard]] static double of_coincident_pairs(const Crowding& crowding) {
    return of_close_pair * crowding.in_one_place();
  }

 private:
  static constexpr double of_close_pair = 150;

  void split_above(double pairs) {
    rule_.most_pairs = pairs;
    rule_.most_in_list = share_of_list() * of_family();
  }

  /// A box also costs scalar work, in whose time wide packs do many more pairs.
  [[nodiscard]] double of_boxes() const {
    return kernel_.dimension == 2 ? 2000 : kernel_.lanes > 8 ? 8000 : 400;
  }

  [[nodiscard]] double of_expansions() const {
    return kernel_.dimension == 3 ? 60 * std::pow(digits_, 3.6) : 160 * digits_ * digits_;
  }

  /// Of a family's cost, at which a list is too long. Where the density varies, lists are slower
  /// than in a cube. Fitted to Plummer spheres, surfaces and haloes; a GPU pays more for each
  /// level.
  [[nodiscard]] double share_of_list() const {
    return kernel_.on_gpu ? 0.8 : 0.3 + 0.4 * of_boxes() / (of_boxes() + of_expansions());
  }

  /// What two neighbours have to hold for their children's interactions to be the cheaper way.
  [[nodiscard]] double most_pairs(const Accuracy& accuracy, Load load) const {
    const double pairs = (of_boxes() + of_expansions()) * speed_of_pairs(accuracy) *
                         (load == Load::many_vectors ? 2.5
                          : load == Load::hessian    ? 0.4
                                                     : 1) *
                         (kernel_.mirror_symmetric ? 1 : 1.5) * costs_of(kernel_).family;
    // A GPU has a thread for each target, so a leaf costs no less for having fewer than a warp.
    // This many on average seldom exceed one.
    constexpr double targets = 26;
    return kernel_.on_gpu ? std::fmax(pairs, children_ * targets * targets) : pairs;
  }

  /// Against pairs of 1 / r in float.
  [[nodiscard]] double speed_of_pairs(const Accuracy& accuracy) const {
    const PairPrecision precision = accuracy.of_pairs(kernel_);
    if (kernel_.has_estimate && precision.may_estimate) return 1.35;
    return 1 / (precision.in_float ? 1 : costs_of(kernel_).pair_in_double) / kernel_.relative_cost;
  }

  KernelTraits kernel_;
  double children_, digits_;
  MeshAccuracy mesh_;
  double of_short_range_pair_, too_close_for_float_;
  SplitRule rule_;
};

}  // namespace shiftless::detail
