#include "solver/pairs_within.hpp"

#include <algorithm>

#include "geometry/bounds.hpp"
#include "geometry/hashed_grid.hpp"
#include "geometry/images.hpp"
#include "support/host_loop.hpp"
#include "support/send_to_ranks.hpp"

namespace shiftless::detail {
namespace {

bool overlap(const Bounds& a, const Bounds& b) {
  for (int axis = 0; axis < 3; ++axis) {
    if (a.high[axis] < b.low[axis] || b.high[axis] < a.low[axis]) return false;
  }
  return true;
}

/// Each rank gets those that are within the bounds that it wants.
void send_where_wanted(const Ranks& ranks, const Bounds& own, const Bounds& wanted,
                       std::vector<NumberedPoint>& points) {
  std::vector<NumberedPoint> sent;
  std::vector<Index> counts;
  for (const Bounds& bounds : ranks.of_each(wanted)) {
    const std::size_t before = sent.size();
    if (overlap(own, bounds)) {
      std::copy_if(points.begin(), points.end(), std::back_inserter(sent), [&](const auto& point) {
        const auto [x, y, z] = point.place;
        return overlap({{x, y, z}, {x, y, z}}, bounds);
      });
    }
    counts.push_back(static_cast<Index>(sent.size() - before));
  }
  send_in_order(ranks, sent, counts);
  points = std::move(sent);
}

/// Without `original_of`, the points are numbered in order.
template <class Exec>
void number_points(const Exec& exec, const GivenPoints& points, Span<const int> original_of,
                   Index first, Span<NumberedPoint> numbered) {
  for_each(
      "shiftless::pairs_within::number", exec, 0, numbered.size(), KOKKOS_LAMBDA(Index i) {
        numbered[i] = {{points(i, 0), points(i, 1), points(i, 2)},
                       first + (original_of.empty() ? i : original_of[i])};
      });
}

template <class Exec>
std::vector<IndexPair> list_pairs(const Exec& exec, const HashedGrid& grid,
                                  const GivenPoints& targets) {
  const Index count = targets.array.rows;
  Buffer<Exec, Index> of_targets("shiftless::pairs_within::ends");
  const Span<Index> ends = of_targets.resize(exec, count);
  for_each(
      "shiftless::pairs_within::count", exec, 0, count, KOKKOS_LAMBDA(Index i) {
        Index found = 0;
        grid.for_each_near({{targets(i, 0), targets(i, 1), targets(i, 2)}},
                           [&](Index) { ++found; });
        ends[i] = found;
      });
  const Index total = scan(
      "shiftless::pairs_within::ends", exec, 0, count,
      KOKKOS_LAMBDA(Index i, Index & sum, bool final) {
        sum += ends[i];
        if (final) ends[i] = sum;
      });
  Buffer<Exec, Index> room("shiftless::pairs_within::pairs");
  const Span<Index> found = room.resize(exec, 2 * total);
  for_each(
      "shiftless::pairs_within::list", exec, 0, count, KOKKOS_LAMBDA(Index i) {
        Index next = i > 0 ? 2 * ends[i - 1] : 0;
        grid.for_each_near({{targets(i, 0), targets(i, 1), targets(i, 2)}}, [&](Index source) {
          found[next++] = i;
          found[next++] = source;
        });
      });
  std::vector<IndexPair> pairs(total);
  copy_to_host<Index>(exec, found, reinterpret_cast<Index*>(pairs.data()));
  const std::vector<Index> on_host = download<Index>(exec, ends);
  constexpr Index at_once = 1024;
  host_loop(exec)(static_cast<int>(divide_up(count, at_once)), [&](int part) {
    for (Index i = part * at_once; i < lesser((part + 1) * at_once, count); ++i)
      std::sort(pairs.begin() + (i > 0 ? on_host[i - 1] : 0), pairs.begin() + on_host[i]);
  });
  return pairs;
}

}  // namespace

template <class Exec>
std::vector<IndexPair> find_pairs_within(const Exec& exec, const Ranks& ranks,
                                         const Lattice& lattice, const ArrayRef& targets,
                                         const ArrayRef& sources, double radius) {
  if (!(radius >= 1e-300 && radius <= 1e300))
    refuse("radius is ", radius, ", but must be positive and finite");
  const bool in_cell = lattice.periodic_axes > 0;
  if (const double period = lattice.in_shortest_basis().length(0); in_cell && radius >= period / 2)
    refuse("radius is ", radius, ", but must be less than half the shortest period, ", period);
  ranks.require_same_later("the radius", {radius});
  const std::vector<Index> counts = ranks.of_each(sources.rows);

  const double with_rounding = radius * (1 + 1e-9);
  Images<Exec> images;
  Images<Exec> wrapped;
  if (in_cell) images.make(exec, lattice, sources, with_rounding);
  if (in_cell) wrapped.make(exec, lattice, targets, 0);
  const ArrayRef own = in_cell ? images.all() : sources;
  const ArrayRef seekers = in_cell ? wrapped.wrapped() : targets;
  Buffer<Exec, NumberedPoint> numbered("shiftless::pairs_within::sources");
  number_points(exec, {own}, images.original_of(),
                std::accumulate(counts.begin(), counts.begin() + ranks.rank(), Index{0}),
                numbered.resize(exec, own.rows));

  Bounds wanted = bounds_of(exec, "targets", seekers, 3);
  for (int axis = 0; axis < 3 && seekers.rows > 0; ++axis)
    wanted.low[axis] -= with_rounding, wanted.high[axis] += with_rounding;
  if (ranks.size() > 1) {
    std::vector<NumberedPoint> points = download<NumberedPoint>(exec, numbered.span());
    send_where_wanted(ranks, bounds_of(exec, "sources", own, 3), wanted, points);
    numbered.upload(exec, points);
  }
  if (seekers.rows == 0) return {};
  HashedPoints<Exec> hashed;
  return list_pairs(exec, hashed.sort(exec, numbered.span(), radius, wanted.reach()), {seekers});
}

template <class Exec>
std::vector<double> rows_on_host(const Exec& exec, const ArrayRef& points) {
  Buffer<Exec, double> room("shiftless::copy_of_points");
  const Span<double> rows = room.resize(exec, 3 * points.rows);
  const GivenPoints given{points};
  for_each(
      "shiftless::copy_points", exec, 0, rows.size(),
      KOKKOS_LAMBDA(Index i) { rows[i] = given(i / 3, static_cast<int>(i % 3)); });
  return download<double>(exec, rows);
}

SHIFTLESS_COMPILE_FUNCTION(find_pairs_within)
SHIFTLESS_COMPILE_FUNCTION(rows_on_host)

}  // namespace shiftless::detail
