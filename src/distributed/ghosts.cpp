#include "distributed/ghosts.hpp"

#include <climits>

namespace shiftless::detail {

/// A run of points for one neighbour. With no rows to write, it counts them.
struct ListGhosts {
  Span<const Place> in_basis;
  Span<const Neighbour> neighbours;
  int length;
  Index runs;
  Span<Index> ends;
  Span<int> rows{}, neighbour_of{};

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    const Index before = item > 0 && !rows.empty() ? ends[item - 1] : 0;
    if (!rows.empty() && ends[item] == before) return;
    const Bounds wanted = neighbours[item / runs].wanted;
    const Index first = item % runs * length;
    Index next = before;
    for (Index point = first; point < lesser(first + length, in_basis.size()); ++point) {
      int is_wanted = 1;
      SHIFTLESS_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        const double x = in_basis[point].along[axis];
        is_wanted &= int{x >= wanted.low[axis]} & int{x <= wanted.high[axis]};
      }
      if (!rows.empty() && next < ends[item]) {
        rows[next] = static_cast<int>(point);
        neighbour_of[next] = static_cast<int>(item / runs);
      }
      next += is_wanted;
    }
    if (rows.empty()) ends[item] = next;
  }
};

struct PackImages {
  Lattice lattice;
  const Place* own;
  Span<const Neighbour> neighbours;
  Span<const int> rows, neighbour_of;
  Span<double> packed;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    Place place = own[rows[i]];
    lattice.move(place.along, neighbours[neighbour_of[i]].periods);
    SHIFTLESS_UNROLL
    for (int axis = 0; axis < 3; ++axis) packed[3 * i + axis] = place.along[axis];
  }
};

template <class Exec>
void Ghosts<Exec>::choose(const Lattice& lattice, const ArrayRef& own,
                          const std::vector<Bounds>& regions, double distance) {
  std::vector<Neighbour> neighbours;
  for (int rank = 0; rank < ranks_.size() && own.rows > 0; ++rank) {
    if (regions[rank].empty()) continue;
    const Bounds around = lattice.widened(regions[rank], distance);
    for_each_meeting(
        regions[ranks_.rank()], around, lattice.periodic_axes, [&](const double(&periods)[3]) {
          if (rank == ranks_.rank() && periods[0] == 0 && periods[1] == 0 && periods[2] == 0)
            return;
          Neighbour& neighbour = neighbours.emplace_back(Neighbour{rank, {}, around});
          for (int axis = 0; axis < 3; ++axis) {
            neighbour.periods[axis] = periods[axis];
            neighbour.wanted.low[axis] -= periods[axis];
            neighbour.wanted.high[axis] -= periods[axis];
          }
        });
  }
  neighbours_.upload(exec_, neighbours);
  const std::vector<Index> ends = list_sent(lattice, own);
  std::vector<Index> counts(ranks_.size());
  for (std::size_t i = 0; i < ends.size(); ++i)
    counts[neighbours[i].rank] += ends[i] - (i > 0 ? ends[i - 1] : 0);
  halo_.set({ranks_, std::move(counts)}, rows_.span());
  if (own.rows + size() >= INT_MAX)
    refuse<std::length_error>("a rank would hold ", own.rows + size(), " sources; use more ranks");
}

/// Returns where each neighbour's rows end.
template <class Exec>
std::vector<Index> Ghosts<Exec>::list_sent(const Lattice& lattice, const ArrayRef& own) {
  const GivenPoints points{own};
  const Span<Place> in_basis = in_basis_.resize(exec_, own.rows);
  for_each(
      "shiftless::ghosts::in_basis", exec_, 0, own.rows, KOKKOS_LAMBDA(Index i) {
        const double x[3] = {points(i, 0), points(i, 1), points(i, 2)};
        in_basis[i] = {
            {lattice.coordinate(0, x), lattice.coordinate(1, x), lattice.coordinate(2, x)}};
      });
  constexpr int length = Shape<Exec>::gpu ? 16 : 128;
  const auto runs = divide_up<Index>(own.rows, length);
  const Index items = runs * neighbours_.size();
  const Span<Index> all = ends_.resize(exec_, items + neighbours_.size());
  const Span<Index> of_neighbours = all.part(items, neighbours_.size());
  ListGhosts list{in_basis, neighbours_.span(), length, runs, all.part(0, items)};
  for_each("shiftless::ghosts::count", exec_, 0, items, list);
  const Index sent = scan(
      "shiftless::ghosts::ends", exec_, 0, items, KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        sum += all[i];
        if (final) all[i] = sum;
        if (final && i % runs == runs - 1) of_neighbours[i / runs] = sum;
      });
  list.rows = rows_.resize(exec_, sent);
  list.neighbour_of = neighbour_of_.resize(exec_, sent);
  for_each("shiftless::ghosts::list", exec_, 0, sent > 0 ? items : 0, list);
  return download<Index>(exec_, of_neighbours);
}

template <class Exec>
void Ghosts<Exec>::fetch_points(const Lattice& lattice, const ArrayRef& own, Span<const int> order,
                                Span<double> to) {
  halo_.fetch(own, order, to, [&](Span<double> message) {
    for_each("shiftless::ghosts::pack_points", exec_, 0, rows_.size(),
             PackImages{lattice, static_cast<const Place*>(own.data), neighbours_.span(),
                        rows_.span(), neighbour_of_.span(), message});
  });
}

SHIFTLESS_COMPILE_CLASS(Ghosts)

}  // namespace shiftless::detail
