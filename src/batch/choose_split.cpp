#include "batch/choose_split.hpp"

#include "batch/wave_list.hpp"

namespace shiftless::detail {
namespace {

/// It has few bits, so that structures of about one size share their polynomials.
double range_of(const PlacedStructure& structure) {
  const Lattice& lattice = structure.lattice;
  if (lattice.periodic_axes == 0) {
    double extent = 0;
    for (int axis = 0; axis < 3; ++axis)
      extent = greater(extent, structure.bounds.high[axis] - structure.bounds.low[axis]);
    return extent > 0 ? std::ldexp(4, std::ilogb(extent)) : 1;
  }
  double thinnest = HUGE_VAL;
  for (int axis = 0; axis < lattice.periodic_axes; ++axis)
    thinnest = lesser(thinnest, lattice.thickness(axis));
  const double unit = std::ldexp(1, std::ilogb(thinnest) - 5);
  return std::floor(thinnest / 2 / unit) * unit;
}

}  // namespace

double first_bandwidth(const PlacedStructure& structure, double tolerance, int derivatives) {
  // What the bound below asks of a melt; a second try costs more than a little room here.
  const double size = structure.rows.size() + 8.0;
  return std::ceil(std::log(4 * std::cbrt(size) / tolerance) +
                   derivatives * std::log(160 / std::cbrt(size)));
}

std::optional<Split> split_of_small(const PlacedStructure& structure, const KernelTraits& kernel,
                                    double bandwidth, double tolerance) {
  if (!structure.may_be_small() || bandwidth == HUGE_VAL) return {};
  const bool in_cell = structure.lattice.periodic_axes > 0;
  const Split split(kernel, range_of(structure),
                    in_cell ? lesser(bandwidth, Split::full_bandwidth) : 0);
  // The powers of the range have to stay within those of double.
  if (!(split.range > 1e-60 && split.range < 1e60)) return {};
  // Rough figures, by which the two ways take equal times on random ions.
  constexpr double of_pair_in_cell = 3, of_open_pair = 2, of_wave = 1.5, of_plan = 1e6,
                   of_digit_in_plan = 700;
  const double size = structure.rows.size();
  const double cost = size * (size * (in_cell ? of_pair_in_cell : of_open_pair) +
                              of_wave * count_waves(structure.lattice, split));
  if (!(cost < of_plan - of_digit_in_plan * std::log10(tolerance) * size)) return {};
  return split;
}

// Each source errs by as much as the split leaves out, and all with one sign. The margins are
// fitted to cells of one to four ions, where no errors cancel.
double error_over_tolerance(const PlacedStructure& structure, const Split& split,
                            const KernelTraits& kernel, const StructureSums& sums,
                            bool with_hessian, double tolerance) {
  const Lattice& lattice = structure.lattice;
  const double of_derivative = 4 * greater(split.bandwidth, split.screening) / split.range;
  const double margin = 2 * (1 + square(3 - lattice.periodic_axes));
  double bound = margin * split.error() * split.unit() *
                 (sums.charges + of_derivative * sums.dipoles) * std::sqrt(structure.rows.size());
  if (lattice.periodic_axes == 0) bound = 0;

  // Where the terms cancel, the error may be relative to a thousandth of their size.
  const double gap = lattice.periodic_axes == 0 ? 1 : lattice.farthest_gap();
  const double decay = kernel.sigma > gap / 4 ? 0 : std::exp(-kernel.screening * gap);
  double least_norm = 1e-3 * (sums.charges + sums.dipoles / gap) * decay / gap;

  double worst = 0;
  for (int output = 0; output < (with_hessian ? 3 : 2); ++output) {
    const double norm = sums.norms[output].value();
    if (!std::isfinite(norm + bound)) return HUGE_VAL;
    if (bound > 0)
      worst = greater(worst, lesser(bound / greater(norm, least_norm) / tolerance, 1e300));
    bound *= of_derivative, least_norm /= gap;
  }
  return worst;
}

double wider_band(const Split& split, double error_over_tolerance) {
  if (split.bandwidth >= Split::full_bandwidth) return HUGE_VAL;
  return std::ceil(greater(split.bandwidth, split.screening) + std::log(2 * error_over_tolerance));
}

}  // namespace shiftless::detail
