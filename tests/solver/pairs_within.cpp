#include "harness/near_pairs.hpp"

namespace shiftless::tests {
namespace {

template <class Summation>
IndexPairs pairs_by(Summation&& summation, const Problem& problem, double radius) {
  solve(summation, problem);
  return summation.pairs_within(radius);
}

TEST_CASE("The pairs within a radius are those of a double loop", "[active][small]") {
  const Axes periodic = GENERATE(from_range(either({Axes{}, xy, xyz}, {Axes{}, xy})));
  const bool has_targets = GENERATE(false, true);
  CAPTURE(periodic, has_targets);
  Problem problem = filling(skew, periodic, 400, 3, "clusters");
  if (has_targets) problem.targets = moved(problem.sources, 0.99, {0.9, 0.1, 0.4});
  auto plan = tree_plan(1e-2);
  for (const double radius : {1e-5, 0.02, 0.45}) {
    CAPTURE(radius);
    // A cell follows these moves, and keeps its points unwrapped.
    advance(problem.sources, 1e-6);
    CHECK(pairs_by(plan, problem, radius) == pairs_by_loop(problem, radius));
  }
  CHECK(pairs_by(DirectSum(Exec(), Coulomb{}), problem, 0.3) == pairs_by_loop(problem, 0.3));
  CHECK(!pairs_by_loop(problem, 0.45).empty());
}

TEST_CASE("Pairs at the very radius, beside an outlier, and at any scale", "[active][small]") {
  const double scale = GENERATE(1.0, 0x1p-300, 0x1p300);
  Problem salt = rock_salt(4);
  salt.sources[63][0] = 1e18;
  salt.sources = moved(salt.sources, scale);
  // Each with itself, and both ways along all but three of the lattice's edges.
  CHECK(pairs_by(DirectSum(Exec(), Coulomb{}), salt, scale).size() == 64 + 2 * (144 - 3));
  const Problem plane({{0, 0, 0}, {3 * scale, 4 * scale, 0}});
  CHECK(pairs_by(DirectSum(Exec(), Log2D{}), plane, 5 * scale).size() == 4);
}

TEST_CASE("A bad radius is refused", "[active][small]") {
  Plan plan(Exec(), Coulomb{});
  const auto search = [&](double radius) { return plan.pairs_within(radius); };
  CHECK(refusal<std::logic_error>([&] { search(1); }) == Mention{"set_points first"});
  CHECK(pairs_by(plan, Problem(), 1).empty());
  solve(plan, filling(straight({1, 3, 3}), xyz, 10));
  for (const double radius : {0.0, -1.0, HUGE_VAL, double{NAN}})
    CHECK(refusal([&] { search(radius); }) == Mention{"positive and finite"});
  CHECK(refusal([&] { search(0.5); }) == Mention{"less than half the shortest period"});
}

}  // namespace
}  // namespace shiftless::tests
