#include "control/choose_layout.hpp"

#include "control/error_norms.hpp"
#include "control/spline_joints.hpp"
#include "sum/ewald_sum.hpp"
#include "support/errors.hpp"

namespace shiftless::detail {
namespace {

double cost_of_ewald_sum(const PointSummary& points, const KernelTraits& kernel,
                         double bandwidth = Split::full_bandwidth) {
  return ranges_of_ewald_sum(points, kernel, 1, bandwidth).cost;
}

double wavelengths_across(const PointSummary& points, const KernelTraits& kernel) {
  double widest = 0;
  for (int axis = 0; axis < 3; ++axis)
    widest = std::fmax(widest, points.bounds.high[axis] - points.bounds.low[axis]);
  return kernel.wavenumber == 0 ? 0 : std::abs(kernel.wavenumber) * widest / (2 * M_PI);
}

/// A wavelength across the root takes two more degrees, and so does a digit, or a little more.
/// The rest of the highest order is left to the self-check.
double most_wavelengths(double tolerance) {
  const double digits = std::fmax(2, -std::log10(tolerance));
  return std::round(10 * std::fmin(15 - digits, 17 - 4 * digits / 3)) / 10;
}

/// So few beside a clump are not worth the operators of their level.
constexpr int few_strays = 16;

void place_root_in_cell(Layout& layout) {
  const Lattice& lattice = layout.points.lattice;
  layout.rule.range = layout.side();
  // A box with both points and images cannot use its pairs for both of their points.
  layout.root = place_root_over(
      lattice.bounds_within(layout.side()), layout.side(),
      {lattice.repeats_along(0), lattice.repeats_along(1), lattice.repeats_along(2)});
  layout.reach =
      lattice.bounds_within(greater(layout.side(), lattice.length(0)) + layout.buffer).reach();
}

void place_in_cell(const CellChoice& choice, TunedLayout& layout) {
  const Lattice& lattice = layout.points.lattice;
  if (!choice.exists()) refuse_as_too_wide(lattice);
  layout.has_pairs = choice.has_pairs;
  layout.range = choice.range;
  layout.outer_ranges = choice.outer_ranges;
  layout.rule.least_side = std::max(
      {choice.least_side, 2 * lattice.coincidence.distance, layout.points.softening.least});
  layout.rule.without_far_pairs.below = choice.least_far_side;
  layout.has_pairs_in_double = choice.has_pairs_in_double;
  place_root_in_cell(layout);
}

/// The tree ends at the softening, unless a core has collapsed below a common one.
void suit_spline(double tolerance, int ranks, TunedLayout& layout) {
  const PointSummary& points = layout.points;
  const double softening = points.softening.least;
  const double softened =
      points.crowding.within(2 * softening) + CostModel::of_coincident_pairs(points.crowding);
  if (!points.softening.is_common() || softened < 3 * layout.cost.of_paired_point()) {
    layout.rule.least_side = softening;
    layout.has_pairs_in_double =
        layout.cost.of_close_pairs(points.crowding, 1.5 * softening) > 4 * softened;
    return;
  }
  layout.follows_softening = true;
  layout.root = place_root_over(points.bounds, softening, {});
  layout.rule.least_points = few_strays;
  // Operators across the joints of the spline take seconds at this tolerance, and a minute at the
  // next. A rank that is alone takes pairs in their place.
  if (tolerance < 1e-6 && ranks > 1)
    layout.rule.without_far_pairs = {softening, softening * innermost_side};
}

}  // namespace

void check_wavelengths(const PointSummary& points, const KernelTraits& kernel,
                       const Options& options, int ranks) {
  const double wavelengths = wavelengths_across(points, kernel);
  const double most = most_wavelengths(options.tolerance);
  if (wavelengths <= most || points.sources * points.targets == 0) return;
  // The phase of the farthest pair is rounded.
  const bool has_digits = 20 * wavelengths * DBL_EPSILON < options.tolerance;
  if (has_digits &&
      direct_sum_is_faster(points, kernel, options, Accuracy(options), Load::usual, ranks, {}))
    return;
  refuse("the points span ", wavelengths, " wavelengths, but at a tolerance of ", options.tolerance,
         " the limit is ", most);
}

bool direct_sum_is_faster(const PointSummary& points, const KernelTraits& kernel,
                          const Options& options, const Accuracy& accuracy, Load load, int ranks,
                          const Outlook& outlook) {
  if (points.sources * points.targets == 0) return true;
  if (has_expert_accuracy(options) || has_expert_tree(options)) return false;
  // A direct sum on several ranks copies all sources to each, which only the smallest may do.
  if (ranks > 1 && points.sources >= 1e4) return false;
  const double wavelengths = wavelengths_across(points, kernel);
  if (wavelengths > most_wavelengths(options.tolerance))
    return direct_sum_is_affordable(points, kernel);
  const int steps_of_wavelengths = static_cast<int>(Accuracy::steps_per_decade * wavelengths);
  const CostModel cost(kernel, options, accuracy.raised(steps_of_wavelengths), load);
  if (!points.in_cell())
    return cost.direct_is_faster(
        points, outlook.is_prepared || outlook.had_tree || ranks > 1 ? 0 : 1 / outlook.sums(1));
  // The tree's result would have to be checked against the same sum at a sample.
  PointSummary sample = points;
  sample.targets = std::fmin(points.targets, ErrorNorms::small_sample);
  const double of_sample =
      cost_of_ewald_sum(sample, kernel, bandwidth_of_sample(kernel, cost.mesh().bandwidth));
  // Among sources, one sample stands for some sums.
  const double sampled = points.has_targets ? 1 : std::fmax(1 / outlook.sums(1), 0.25);
  // In pairs: the tree's many small launches, and the tables of its split. They are fitted to where
  // the two take equally long, at 1e-3 to 1e-11.
  constexpr double of_launches = 5e5;
  const double of_tables = 1.8e5 * square(cost.mesh().bandwidth);
  return cost_of_ewald_sum(points, kernel) <
         cheapest_split(points, kernel, cost, outlook, 1, true).cost + sampled * of_sample +
             of_launches + of_tables / outlook.sums(1);
}

bool direct_sum_is_affordable(const PointSummary& points, const KernelTraits& kernel) {
  // A choice: some seconds on a few cores.
  constexpr double pairs_in_double = 5e9;
  return points.in_cell() ? cost_of_ewald_sum(points, kernel) <= 4 * pairs_in_double
                          : points.sources * points.targets <= pairs_in_double;
}

TunedLayout lay_out(const PointSummary& points, const KernelTraits& kernel, const Options& options,
                    const Accuracy& accuracy, Load load, int ranks, const Outlook& outlook,
                    bool direct) {
  CostModel cost(kernel, options, accuracy, load);
  // Who asks for double wants no jump from one tree to another.
  if (!points.in_cell() && !has_expert_tree(options) && accuracy.allows_float())
    cost.thin_out(points.active_share);
  TunedLayout layout{{points, direct, points.bounds.reach(), cost.rule()}, load, accuracy, cost};
  if (direct) return layout;
  if (points.in_cell()) {
    const bool may_stop = !has_expert_tree(options);
    place_in_cell(cheapest_split(points, kernel, cost, outlook, ranks, may_stop), layout);
    if (may_stop) layout.rule.least_points = few_strays;
    return layout;
  }
  // The largest boxes set the order that a wave needs.
  const bool must_be_tight = options.depth > 0 || wavelengths_across(points, kernel) > 1;
  // Another root would need other operators, unless all sizes share them.
  const CostModel for_root =
      kernel.self_similar ? cost : CostModel(kernel, options, Accuracy(options), load);
  const double leaves =
      must_be_tight ? 0 : std::sqrt(points.sources * points.targets) / for_root.best_occupancy();
  layout.root = place_root(points.bounds, {leaves, !kernel.self_similar});
  if (points.softening.least > 0) suit_spline(options.tolerance, ranks, layout);
  return layout;
}

// A step has about 1.25 buffer / range more pairs, and drift / buffer of a build, which costs as
// much as the pairs of three steps.
double best_buffer(const Layout& layout, double drift_of_step) {
  const double unit = layout.range / 64;
  // A wider one would gain little, and take the lists past their share of 1 kB an atom.
  double most = 18 * unit;
  for (int axis = 0; axis < layout.points.lattice.periodic_axes; ++axis)
    most = std::fmin(most, 0.2 * layout.points.lattice.thickness(axis));
  const double units = std::fmin(std::ceil(std::sqrt(2.4 * drift_of_step * layout.range) / unit),
                                 std::floor(most / unit));
  return units * unit >= 2 * drift_of_step ? units * unit : 0;
}

void add_buffer(double buffer, Layout& layout) {
  if (buffer == 0) return;
  layout.buffer = layout.points.lattice.overhang = buffer;
  layout.rule.least_side = greater(layout.rule.least_side, layout.side());
  layout.rule.points_will_drift = true;
  layout.points.filled.drift = greater(layout.points.filled.drift, buffer);
  place_root_in_cell(layout);
}

}  // namespace shiftless::detail
