#include "geometry/survey.hpp"

#include <algorithm>
#include <numeric>

#include "support/mix_bits.hpp"

namespace shiftless::detail {

/// Draws among the points of all ranks. Those of other ranks get zeros.
struct DrawPoints {
  GivenPoints points;
  Index first_own, all;
  Lattice lattice;
  Span<double> drawn;

  KOKKOS_INLINE_FUNCTION void operator()(Index draw) const {
    const Index row = static_cast<Index>(mix_bits(draw + 1) % all) - first_own;
    double x[3]{};
    if (row >= 0 && row < points.array.rows) {
      for (int axis = 0; axis < 3; ++axis) x[axis] = points(row, axis);
      if (lattice.periodic_axes > 0) lattice.wrap(x);
    }
    for (int axis = 0; axis < 3; ++axis) drawn[3 * draw + axis] = x[axis];
  }
};

namespace {

/// The first half are sources, and the second targets.
Crowding crowding_of(const std::vector<double>& drawn, const PointSummary& points) {
  const Lattice& lattice = points.lattice;
  const Bounds bounds = points.in_cell() ? lattice.bounds_within(0) : points.bounds;
  Crowding crowding;
  for (int axis = 0; axis < 3; ++axis)
    crowding.unit = std::max({crowding.unit, 2 * (bounds.high[axis] - bounds.low[axis]), 1e-280});
  const double inverse = 1 / crowding.unit;

  std::array<int, Crowding::steps> pairs{};
  const std::size_t half = drawn.size() / 2;
  for (std::size_t target = half; target < drawn.size(); target += 3) {
    for (std::size_t source = 0; source < half; source += 3) {
      double e[3];
      for (int axis = 0; axis < 3; ++axis) e[axis] = drawn[source + axis] - drawn[target + axis];
      const auto steps = [&](int axis) {
        return axis < lattice.periodic_axes ? -std::rint(lattice.coordinate(axis, e)) : 0;
      };
      lattice.move(e, {steps(0), steps(1), steps(2)});
      const double squared =
          square(e[0] * inverse) + square(e[1] * inverse) + square(e[2] * inverse);
      ++pairs[std::clamp(-1 - std::ilogb(squared + 1e-100), 0, Crowding::steps - 1)];
    }
  }
  double count = 0;
  for (int step = Crowding::steps - 1; step >= 0; --step) {
    count += pairs[step];
    // What chance could have given does not count, so that even points are taken as such.
    crowding.at_steps[step] =
        static_cast<float>(std::max(count - 2 * std::sqrt(count), 0.0) * points.sources /
                           square(static_cast<double>(half) / 3));
  }
  return crowding;
}

}  // namespace

template <class Exec>
void Survey<Exec>::operator()(const ArrayRef& sources, const ArrayRef& targets,
                              PointSummary& points) {
  if (points.sources * points.targets == 0) return;
  // A clump gets some draws before its pairs outweigh the rest of the sum.
  constexpr Index most = 512;
  const Index draws = std::clamp<Index>(std::lround(0.4 * std::sqrt(points.sources)), 16, most);
  const Span<double> drawn = drawn_.resize(exec_, 6 * most).part(0, 6 * draws);
  const ArrayRef sets[2]{sources, targets.present ? targets : sources};
  const auto counts = ranks_.of_each(std::array{sets[0].rows, sets[1].rows});
  for (const int half : {0, 1}) {
    const ArrayRef& own = sets[half];
    const auto before = [&](int rank) {
      return std::accumulate(counts.begin(), counts.begin() + rank, Index{0},
                             [&](Index sum, const auto& of_rank) { return sum + of_rank[half]; });
    };
    for_each(
        "shiftless::survey", exec_, half * draws, (half + 1) * draws,
        DrawPoints{{own}, before(ranks_.rank()), before(ranks_.size()), points.lattice, drawn});
  }
  std::vector<double> on_host = download<double>(exec_, drawn);
  ranks_.sum_each(on_host);
  points.crowding = crowding_of(on_host, points);
  // Fewer need no fine mesh, and have gaps by chance.
  constexpr double enough_sources = 200;
  if (points.in_cell() && (points.sources >= enough_sources || points.lattice.is_wide()) &&
      leave_wide_gap(points.lattice, on_host))
    points.filled = find_filled_stretches(exec_, ranks_, points.lattice, sources, targets);
}

SHIFTLESS_COMPILE_CLASS(Survey)

}  // namespace shiftless::detail
