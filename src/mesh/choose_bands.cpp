#include "mesh/choose_bands.hpp"

#include "geometry/compact_cell.hpp"

namespace shiftless::detail {
namespace {

/// Operators serve better beyond that.
constexpr std::size_t most_bands = 4;

/// And of interpolating, on any one mesh. It is fitted to the phases of `benchmark uneven`.
double cost_of_spreading(const BandSearch& search) {
  return 5 * square(Window(search.accuracy.bandwidth).nodes()) * search.points;
}

CostedRange shortest_range_in(const Lattice& lattice, const BandSearch& search, double longest,
                              double most_cost) {
  CostedRange shortest;
  for (int half_octaves = 2 * std::ilogb(longest);; --half_octaves) {
    const Split split(search.kernel, std::exp2(0.5 * half_octaves), search.accuracy.bandwidth);
    const double cost = cost_of_mesh(lattice, split, search.accuracy, search.sharing);
    if (cost > most_cost || split.is_whole) return shortest;
    shortest = {split.range, cost};
  }
}

CostedRange inner_range_in(const Lattice& compact, const BandSearch& search, double outer) {
  const double longest = std::fmin(outer / 2, search.lattice.length(0));
  // Here a survey understates the pairs, and a buffer soon takes them past what lists hold.
  CostedRange best =
      cheapest_range(compact, search.kernel, search.accuracy, 0, search.sharing, [&](double range) {
        return range > 0 && range <= longest ? 2 * search.cost_of_pairs(range) : HUGE_VAL;
      });
  if (best.exists()) best.cost -= search.cost_of_pairs(best.range);
  return best;
}

/// With outer meshes that cost up to so much each.
void improve(const BandSearch& search, double of_mesh, CostedRanges& best) {
  Lattice lattice = search.lattice;
  std::vector<double> ranges;
  for (double of_outer = 0; ranges.size() < most_bands;) {
    const CostedRange outer = shortest_range_in(
        lattice, search, ranges.empty() ? 2 * lattice.widest() : ranges[0] / 2, of_mesh);
    of_outer += outer.cost + cost_of_spreading(search);
    if (!(of_outer < best.cost)) return;
    ranges.insert(ranges.begin(), outer.range);
    lattice = CompactCell(search.lattice, search.filled, outer.range,
                          Split(search.kernel, 1, 1).dimension())
                  .lattice();
    const CostedRange inner = inner_range_in(lattice, search, outer.range);
    if (of_outer + inner.cost < best.cost) best = {{inner.range, of_outer + inner.cost}, ranges};
  }
}

}  // namespace

CostedRanges cheapest_bands(const BandSearch& search, const CostedRange& one_mesh) {
  CostedRanges best{one_mesh};
  if (!search.filled.are_known()) return best;
  // A dearer mesh has a shorter range, and so leaves less to the next.
  constexpr double of_largest_mesh = 1e10;
  for (double of_mesh = cost_of_spreading(search) / 3;
       of_mesh < std::fmin(best.cost / 4, of_largest_mesh); of_mesh *= 3)
    improve(search, of_mesh, best);
  return best;
}

}  // namespace shiftless::detail
