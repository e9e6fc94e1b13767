#include "distributed/regions.hpp"

namespace shiftless::detail {

/// A bit for each slice of the cell that has points.
struct Slices {
  static constexpr int count = 64;
  std::uint64_t along[3]{};

  KOKKOS_INLINE_FUNCTION void join(const Slices& other) {
    for (int axis = 0; axis < 3; ++axis) along[axis] |= other.along[axis];
  }
};

namespace {

double start_in_widest_gap(std::uint64_t slices) {
  int widest = 0;
  int end = 0;
  for (int i = 0, gap = 0; i < 2 * Slices::count && slices != 0; ++i) {
    gap = (slices >> i % Slices::count & 1) == 1 ? 0 : gap + 1;
    if (gap > widest) widest = gap, end = i + 1;
  }
  if (widest == 0) return Lattice::start;
  const double middle = (end - widest / 2.0) / Slices::count;
  // No coordinate grows by more than half a period.
  return middle - std::floor(middle + 0.5 - Lattice::start);
}

/// Of the points of a region, if they fill it evenly, and of all their images.
double points_within(const Bounds& bounds, const Region& region, int periodic_axes) {
  double points = region.points;
  for (int axis = 0; axis < 3 && points > 0; ++axis) {
    const double width = region.bounds.high[axis] - region.bounds.low[axis];
    const auto share_below = [&](double x) {
      x -= region.bounds.low[axis];
      const double periods = axis < periodic_axes ? std::floor(x) : 0;
      return periods + (x - periods >= width ? 1 : x > periods ? (x - periods) / width : 0);
    };
    points *= share_below(bounds.high[axis]) - share_below(bounds.low[axis]);
  }
  return points;
}

}  // namespace

template <class Exec>
Place corner_around(const Exec& exec, const Lattice& lattice, const ArrayRef& points) {
  const GivenPoints given{points};
  const auto body = KOKKOS_LAMBDA(Index i, Slices & all) {
    double x[3] = {given(i, 0), given(i, 1), given(i, 2)};
    lattice.wrap(x);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double place = axis < lattice.periodic_axes ? lattice.coordinate(axis, x) + 1 : 0;
      all.along[axis] |= std::uint64_t{1}
                         << static_cast<int>(place * Slices::count) % Slices::count;
    }
  };
  const auto slices = reduce<Slices>("shiftless::regions::slices", exec, 0, points.rows, body);
  return {{start_in_widest_gap(slices.along[0]), start_in_widest_gap(slices.along[1]),
           start_in_widest_gap(slices.along[2])}};
}

bool are_compact(const Ranks& ranks, const std::vector<Region>& regions, const Lattice& lattice,
                 double distance) {
  const Region& own = regions[ranks.rank()];
  double mean = 0;
  double inside = 0;
  double held = 0;
  for (const Region& region : regions) {
    mean += region.points / ranks.size();
    if (own.points == 0) continue;
    inside += points_within(own.bounds, region, lattice.periodic_axes);
    held += points_within(lattice.widened(own.bounds, distance), region, lattice.periodic_axes);
  }
  // These are choices. Points that move to other owners keep no lists, and take twice as long.
  constexpr double few_ghosts = 3e4;
  const bool is_compact =
      own.points <= 1.5 * mean && inside <= 2.5 * mean && held <= 4 * mean + few_ghosts;
  return ranks.max(is_compact ? 0 : 1) == 0;
}

SHIFTLESS_COMPILE_FUNCTION(corner_around)

}  // namespace shiftless::detail
