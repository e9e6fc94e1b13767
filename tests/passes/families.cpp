// What only trees of some size or order reach.
#include "harness/events.hpp"
#include "harness/ewald.hpp"
#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("A full tree has all pairs of cousins that are not neighbours", "[properties][small]") {
  const int depth = either(3, 2);
  Plan plan(Exec(), Coulomb{}, Options{1e-2, SelfCheck::never, 0, 0, 0, depth});
  plan.set_points(to_view(samples::points("lattice", 512)));
  double expected = 0;
  for (int side = 4; side <= 1 << depth; side *= 2)
    expected += std::pow(6 * side - 8, 3) - std::pow(3 * side - 2, 3);
  CHECK(plan.report().far_pairs == expected);
}

TEST_CASE("The highest order outgrows a GPU's fast memory, and still sums", "[properties]") {
  const Problem problem(samples::points("cube", 40));
  Plan plan(Exec(), Coulomb{}, Options{1e-3, SelfCheck::never, either(30, 29), 0, 0, 2});
  check_plan(plan, problem, sum_exactly(Coulomb{}, problem), 1e-3);
}

// On a few threads of a CPU, levels of this many boxes use each pair for both of its points.
TEST_CASE("Both points of a near pair get their share", "[sources][slow]") {
  const double tolerance = GENERATE(from_range(either({1e-5, 1e-7}, {1e-4})));
  // Twins are too close for a tile's coordinates, and some of them lie across a face.
  const Problem problem(with_twins(samples::points("cube", either(50000, 600)), 2, 1e-3));
  // In double, the neighbours of such a leaf fill more than one tile.
  auto plan = tree_plan(tolerance, Coulomb{}, either(250, 20));
  check_mutual([&] { check_plan(plan, problem, sum_exactly(Coulomb{}, problem), tolerance); });
  CHECK(plan.report().tightenings <= 1);
}

TEST_CASE("Clusters, tiles and a far field share the pairs of a cell", "[sources][slow]") {
  Problem problem(samples::points("cube", either(12000, 300)));
  for (Point& point : problem.sources) point[2] *= 3;
  for (std::size_t i = 0; i < problem.sources.size(); i += either(20, 2))
    problem.sources[i] = moved({problem.sources[i]}, 0.05)[0];
  problem.cell = Cell::orthorhombic({1, 1, 3});
  auto plan = tree_plan(either(1e-4, 1e-2), Coulomb{}, either(100, 20));
  const Exact exact = sum_by_ewald(problem, 3, 0, 10);
  const Events events = events_of([&] { check_plan(plan, problem, exact, either(1e-4, 1e-2)); });
  CHECK(events.labels.count("shiftless::near_field") == 1);
  CHECK(events.labels.count("shiftless::near_field::clusters") == 1);
}

TEST_CASE("A GPU shares out a clump's leaves and its near lists", "[sources]") {
  const std::vector<Point> clump = samples::points("cube", 900, 2);
  Problem problem(joined(samples::points("cube", 100), joined(moved(clump, 0.05, {0.1, 0.1, 0.1}),
                                                              moved(clump, 0.2, {0.7, 0.7, 0.7}))));
  SECTION("charges") {}
  SECTION("dipoles") { problem.dipoles = random_dipoles(problem.sources.size(), 1e-3); }
  SECTION("other targets") { problem.targets = moved(problem.sources, 1, {1e-3, 0, 0}); }
  auto plan = tree_plan(1e-3, Coulomb{}, 700);
  const Exact exact = sum_exactly(Coulomb{}, problem);
  SECTION("two vectors") {
    const std::size_t count = problem.charges.size();
    const Table charges("charges", count, 2);
    const Table potential("potential", count, 2);
    Kokkos::deep_copy(Kokkos::subview(charges, Kokkos::ALL, 1), to_view(problem.charges));
    plan.set_points(to_view(problem.sources));
    plan.evaluate(charges, potential);
    std::vector<double> both;
    for (const double x : sum_exactly(Coulomb{}, problem, count).fields.potential)
      both.insert(both.end(), {0, x});
    CHECK(relative_error(to_host(potential), both) < 1e-3);
  }
  const Events events = events_of([&] { check_plan(plan, problem, exact, 1e-3); });
  // The check has made up for nothing.
  CHECK(plan.report().tightenings == 0);
  const auto has = [&](const std::string& label) {
    return events.labels.count("shiftless::" + label) == 1;
  };
  const bool has_gpu_shape = !detail::runs_on_host<Exec> || has("sample::pieces");
  for (const char* label :
       {"near_field::segments", "aggregate::pieces", "estimate::pieces", "sample::pieces"})
    CHECK(has(label) == has_gpu_shape);
}

TEST_CASE("One box of a cell may fill several tiles", "[sources][slow]") {
  // A third of the points make the crowd. Half of the others are twins, too close for a tile.
  Problem problem(with_twins(samples::points("cube", either(16002, 306)), 6, 3e-5));
  for (std::size_t i = 0; i < problem.sources.size(); i += 3)
    problem.sources[i] = moved({problem.sources[i]}, 0.02, {0.3, 0.3, 0.3})[0];
  problem.cell = Cell::orthorhombic({1, 1, 1});
  const Exact exact = sum_by_ewald(problem, 3, 0, 18);
  for (const double tolerance : either({1e-4, 1e-8}, {1e-2})) {
    Options options{tolerance, SelfCheck::never};
    options.leaf_size = 20000;
    Plan plan(Exec(), Coulomb{}, options);
    check_within(solve(plan, problem), exact, tolerance);
    CHECK(plan.report().far_pairs == 0);
  }
}

}  // namespace
}  // namespace shiftless::tests
