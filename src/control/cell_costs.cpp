#include "control/cell_costs.hpp"

#include "geometry/clusters.hpp"
#include "mesh/choose_bands.hpp"

namespace shiftless::detail {
namespace {

class CellCosts {
 public:
  CellCosts(const PointSummary& points, const KernelTraits& kernel, const CostModel& cost,
            const Outlook& outlook, double sums, int ranks, bool may_stop)
      : points_(points),
        kernel_(kernel),
        cost_(cost),
        outlook_(outlook),
        ranks_(ranks),
        may_stop_(may_stop),
        of_operators_(1.8 * cost.of_level_operators() * ranks / sums) {
    for (int axis = 0; axis < 3; ++axis) thickness_[axis] = points.lattice.thickness(axis);
  }

  /// All but the mesh, at the best depth.
  [[nodiscard]] CellChoice at(double range) const {
    if (range == 0) return without_pairs();
    if (range < points_.softening.greatest) return {};
    const double targets = points_.targets;
    // Most of this is the tree's build.
    const double fixed = (outlook_.tree_lasts ? 0.3 : 1) *
                         (of_point * (points_.sources * copies_within(range) + targets) +
                          of_box * std::fmin(targets, boxes(range)));
    const double all = neighbours(range);
    // A CPU picks out the sources in range, which are a sixth if the points are even.
    const double in_range = std::fmax(within(range) / all, 1.0 / 6);
    const bool is_uneven = all > if_even(3 * range) || in_range > 0.25;
    const double summed = all * (kernel_.on_gpu ? 1 : std::fmin(0.4 + 1.2 * in_range, 1));
    const bool has_groups = !kernel_.on_gpu && in_box(range) > Cluster::most_beside_groups;
    CellChoice best = with_leaves(range, summed, has_groups);
    best.least_far_side = range;

    const double of_moments = 2 * cost_.of_any_point() * points_.sources * copies_within(range);
    double of_levels = 0;
    double far_side = range;
    for (double side = range / 2; side > 1e-12 * range && is_full(2 * side); side /= 2) {
      if (has_far_pairs(side)) of_levels += of_level(far_side = side, range);
      CellChoice deeper =
          with_leaves(side, std::fmax(neighbours(side), std::fmin(all, cost_.of_paired_point())));
      deeper.cost += of_levels + (of_levels > 0 ? of_moments : 0);
      deeper.least_far_side = far_side;
      if (deeper.cost <= best.cost || !may_stop_) best = deeper;
    }
    best.range = range;
    best.cost += fixed;
    // A sample can miss a clump that is worth a level of so large a sum.
    if (!may_stop_ || of_operators_ < 0.02 * best.cost) best = {{range, best.cost}};
    // The sample's chance must not change the range back and forth.
    if (is_uneven && range == outlook_.range) best.cost *= 0.8;
    return best;
  }

 private:
  static constexpr double of_box = 7000, of_point = 250;

  /// The boxes then only keep neighbours together, and serve the error estimate.
  [[nodiscard]] CellChoice without_pairs() const {
    constexpr double in_box = 64;
    const double widest = points_.lattice.widest();
    double side = std::exp2(std::ilogb(widest));
    while (if_even(side) > 2 * in_box && side > 1e-6 * widest) side /= 2;
    const double cost =
        (outlook_.tree_lasts ? 0.3 : 1) * of_point * (points_.sources + points_.targets);
    return {{side, cost}, side, side, false, false};
  }

  /// Of each source. A rank that is alone makes only those near its points.
  [[nodiscard]] double copies_within(double range) const {
    const Lattice& lattice = points_.lattice;
    const Bounds& bounds = points_.bounds;
    double copies = 1;
    for (int i = 0; i < lattice.periodic_axes; ++i) {
      double filled = ranks_ > 1 ? 1 : 1e-9;
      for (int axis = 0; axis < 3; ++axis)
        filled += std::abs(lattice.duals[i][axis]) * (bounds.high[axis] - bounds.low[axis]);
      if (!(filled < Lattice::nearly_full)) filled = 1;
      double whole = 0;
      const double part = std::modf(range / thickness_[i], &whole);
      copies *= 1 + 2 * (whole + std::fmax(part - (1 - filled), 0) / filled);
    }
    return copies;
  }

  /// The near field, where each target has so many pairs. Groups are slower than lists.
  [[nodiscard]] CellChoice with_leaves(double side, double pairs, bool in_groups = false) const {
    const double usual = (in_groups ? 1.8 : 1) * pairs * cost_.of_short_range_pair();
    const double of_close = cost_.of_close_pairs(points_.crowding, side, in_groups);
    const double of_double = 1.5 * usual;
    return {{0, points_.targets * (usual + std::fmin(of_close, of_double))},
            side,
            0,
            of_close > of_double};
  }

  /// The sources near a target, with all their images.
  [[nodiscard]] double within(double distance) const {
    double sources = points_.crowding.within(distance);
    for (int axis = 0; axis < points_.lattice.periodic_axes; ++axis)
      sources *= std::fmax(1.7 * distance / thickness_[axis], 1);
    return sources;
  }

  /// The sources in a box of this side, with all their images.
  [[nodiscard]] double if_even(double side) const {
    double sources = points_.sources;
    for (int axis = 0; axis < 3; ++axis)
      sources *= axis < points_.lattice.periodic_axes || side < thickness_[axis]
                     ? side / thickness_[axis]
                     : 1;
    return sources;
  }

  /// That have points, at most.
  [[nodiscard]] double boxes(double side) const {
    double filled = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const double per_side = 1 / (side * points_.lattice.steps_per_length(axis));
      double along = points_.filled.are_known() ? 0 : HUGE_VAL;
      for (const Stretch& stretch : points_.filled.along[axis])
        along += 1 + stretch.length() * per_side;
      filled *= along;
    }
    return std::fmin(filled, points_.sources / if_even(side));
  }

  /// The sources in a target's box and those around it. This ball holds about as many, be they on
  /// a line, a sheet or in space.
  [[nodiscard]] double neighbours(double side) const {
    return std::fmax(if_even(3 * side), within(1.75 * side));
  }
  [[nodiscard]] double in_box(double side) const {
    return std::fmax(if_even(side), within(side / 2));
  }

  [[nodiscard]] bool is_full(double side) const {
    const double sources = in_box(side);
    return std::fmax(sources, 1) * std::fmax(sources * points_.targets / points_.sources, 1) >
           cost_.rule().most_pairs / 4;
  }

  /// Boxes that are larger than a lone clump have none.
  [[nodiscard]] bool has_far_pairs(double side) const {
    const Crowding& crowding = points_.crowding;
    return 3.5 * side > thickness_[0] || crowding.within(5 * side) >= 1.02 * crowding.within(side);
  }

  /// The survey sees the clumps, but a gas between them may be dense enough to be split as well. A
  /// GPU would pay more for a deeper tree than for those families.
  [[nodiscard]] bool splits_gas(double side) const {
    const double wide = thickness_[0] / 4;
    const bool fills_cell = within(wide) < 3 * (4.2 * if_even(wide));
    return !kernel_.on_gpu && fills_cell && if_even(side) > 0.4 * cost_.leaf_size();
  }

  [[nodiscard]] double of_level(double side, double range) const {
    // The short-range part is far from harmonic near the range, and nearly so well within it.
    const double weight = 1 + 2.7 * std::pow(2 * side / range, 1.7);
    const double in_family = splits_gas(2 * side) ? if_even(2 * side) : in_box(2 * side);
    const double families = points_.sources / std::fmax(in_family, cost_.leaf_size());
    const bool is_built = range == outlook_.range && side >= outlook_.least_far_side;
    return weight * (with_halos(families) * cost_.of_family() + (is_built ? 0 : of_operators_));
  }

  /// Each of several ranks also works on a layer of boxes around its own.
  [[nodiscard]] double with_halos(double boxes) const {
    return ranks_ == 1 ? boxes : ranks_ * std::pow(std::cbrt(boxes / ranks_) + 2, 3);
  }

  const PointSummary& points_;
  const KernelTraits& kernel_;
  const CostModel& cost_;
  const Outlook& outlook_;
  int ranks_;
  bool may_stop_;
  /// One sum's share of a level's, which each rank builds.
  double of_operators_;
  double thickness_[3]{};
};

}  // namespace

CellChoice cheapest_split(const PointSummary& points, const KernelTraits& kernel,
                          const CostModel& cost, const Outlook& outlook, int ranks, bool may_stop) {
  // A first call is seldom the last.
  const CellCosts costs(points, kernel, cost, outlook, outlook.sums(3), ranks, may_stop);
  const auto of_pairs = [&](double range) { return costs.at(range).cost; };
  const CostedRanges best = cheapest_bands(
      {points.lattice,
       points.filled,
       kernel,
       cost.mesh(),
       {1, ranks},
       points.sources + points.targets,
       of_pairs},
      cheapest_range(points.lattice, kernel, cost.mesh(), points.sources, {1, ranks}, of_pairs));
  CellChoice choice = best.exists() ? costs.at(best.range) : CellChoice{};
  choice.cost = best.cost;
  choice.outer_ranges = best.outer_ranges;
  return choice;
}

}  // namespace shiftless::detail
