// Points that are each other's periodic images, which their coordinates say only up to rounding.
#include "harness/molecules.hpp"

namespace shiftless::tests {
namespace {

/// Each point by another lattice vector, of up to `most` periods along each periodic axis.
std::vector<Point> images_of(std::vector<Point> points, const Vectors& vectors,
                             const Axes& periodic, int most) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    Point steps{};
    for (std::size_t axis = 0, rest = i + 1; axis < 3; ++axis, rest /= 3)
      steps[axis] = periodic[axis] ? most * (static_cast<double>(rest % 3) - 1) : 0;
    points[i] = moved({points[i]}, 1, in_basis(steps, vectors))[0];
  }
  return points;
}

/// Ewald's sum, where source i is in the same place as source i % places.
Exact with_places_merged(const Problem& problem, std::size_t places) {
  Problem merged = problem;
  merged.sources.resize(places);
  merged.charges.assign(places, 0);
  for (std::size_t i = 0; i < problem.charges.size(); ++i)
    merged.charges[i % places] += problem.charges[i];
  const Fields once = sum_by_ewald(merged, 3, 0, places).fields;
  Exact exact;
  for (std::size_t i = 0; i < problem.charges.size(); ++i) {
    exact.fields.potential.push_back(once.potential[i % places]);
    for (int axis = 0; axis < 3; ++axis)
      exact.fields.gradient.push_back(once.gradient[3 * (i % places) + axis]);
  }
  return exact;
}

TEST_CASE("A target at a source's image is at the source", "[periodic][small]") {
  const Vectors vectors = GENERATE(as<Vectors>{}, straight({0.7, 1.1, 1.3}), skew);
  const int most = GENERATE(from_range(either({1, 1000}, {1})));
  Problem problem = filling(vectors, xyz, 60);
  // At zero, and on the faces where the plan's own cell ends.
  problem.sources[0] = {};
  problem.sources[1] = in_basis({0.6, 0.6, 0.6}, vectors);
  problem.sources[2] = in_basis({-0.4, 0.1, 0.6}, vectors);
  const Exact exact = sum_by_ewald(problem, 3, 0, 60);
  problem.targets = images_of(problem.sources, vectors, xyz, most);
  check_both_ways(problem, exact, either(1e-5, 1e-2), 1e-9);
}

TEST_CASE("The same in a slab, and in the plane", "[periodic]") {
  Problem slab = filling(skew, xy, 30);
  const Exact of_slab = sum_by_extrapolation(formula_of(Coulomb{}), slab, 3, 30);
  slab.targets = images_of(slab.sources, skew, xy, 2);
  check_both_ways(slab, of_slab, either(1e-5, 1e-2), 1e-7);

  const Vectors vectors{{{1, 0.2, 0}, {-0.3, 1.2, 0}, {}}};
  Problem plane = filling(vectors, xy, 40, 2);
  const Exact of_plane = sum_by_ewald(plane, 2, 0, 40);
  plane.targets = images_of(plane.sources, vectors, xy, 3);
  check_both_ways(plane, of_plane, either(1e-5, 1e-2), 1e-9, Log2D{});
}

TEST_CASE("Sources at each other's images do not meet, however many", "[periodic]") {
  const Problem once = filling(skew, xyz, 4);
  Problem problem = once;
  const int copies = either(27, 3);
  for (int i = 4; i < 4 * copies; ++i) {
    problem.sources.push_back(once.sources[i % 4]);
    problem.charges.push_back(once.charges[i % 4]);
  }
  const Exact exact = with_places_merged(problem, 4);
  problem.sources = images_of(problem.sources, skew, xyz, 1);
  auto plan = tree_plan(1e-2, Coulomb{}, either(10, 80));
  check_within(solve(plan, problem), exact, 1e-2);
}

TEST_CASE("An excluded pair may be a period apart", "[exclusions][small]") {
  Problem problem = filling(skew, xyz, 40);
  Excluded excluded;
  for (int i = 0; i < 20; ++i) {
    problem.sources[20 + i] = problem.sources[i];
    problem.charges[20 + i] = -0.4 * problem.charges[i];
    excluded.pairs.push_back({i, 20 + i});
    excluded.scales.push_back(0);
  }
  const Exact exact = with_places_merged(problem, 20);
  problem.sources = images_of(problem.sources, skew, xyz, 1);
  auto plan = tree_plan(either(1e-5, 1e-2));
  excluded.give_to(plan);
  check_within(solve(plan, problem), exact, either(1e-5, 1e-2));
}

TEST_CASE("Points that rounding cannot have parted stay two", "[periodic][small]") {
  const bool is_at_zero = GENERATE(false, true);
  const double start = is_at_zero ? 0 : 0.75;
  const double gap = is_at_zero ? 1e-30 : 0x1p-44;
  Problem problem({{start, 0, 0}, {start + gap, 0, 0}, {2.3, 0.5, 0.5}}, {1, 1, -2});
  problem.cell = Cell::orthorhombic({1, 1, 1});
  auto plan = tree_plan(1e-2);
  DirectSum direct(Exec(), Coulomb{});
  CHECK(std::abs(solve(plan, problem).potential[0] * gap - 1) < 1e-2);
  CHECK(std::abs(solve(direct, problem).potential[1] * gap - 1) < 1e-11);
}

}  // namespace
}  // namespace shiftless::tests
