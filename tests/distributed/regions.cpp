// Ranks that hold regions of a cell, as those of a code for molecular dynamics do.
#include "distributed/world.hpp"
#include "harness/events.hpp"
#include "harness/strain.hpp"
#include "harness/vacuum.hpp"

namespace {
int collectives = 0;
}

// NOLINTBEGIN(readability-identifier-naming): every collective call of a plan starts with this one.
extern "C" int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op op,
                             MPI_Comm communicator) {
  ++collectives;
  return PMPI_Allreduce(from, to, count, type, op, communicator);
}
// NOLINTEND(readability-identifier-naming)

namespace shiftless::tests {
namespace {

template <class Kernel = Coulomb>
DistributedPlan<Exec, Kernel> flat_plan(double tolerance, const Kernel& kernel = {},
                                        SelfCheck check = SelfCheck::never) {
  return {MPI_COMM_WORLD, Exec(), kernel, {tolerance, check, 0, 0, 1000}};
}

struct Step {
  Fields fields;
  bool has_built = false, has_moved_points = false;
};

template <class Kernel>
Step step_together(DistributedPlan<Exec, Kernel>& plan, const Problem& whole,
                   const Holders& holders) {
  Step step;
  const Events events = events_of([&] { step.fields = solve_together(plan, whole, holders); });
  int seen[2]{int{events.labels.count("shiftless::sort::keys") > 0},
              int{events.labels.count("shiftless::partition::owners") > 0}};
  MPI_Allreduce(MPI_IN_PLACE, seen, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  step.has_built = seen[0] == 1;
  step.has_moved_points = seen[1] == 1;
  return step;
}

/// The points stay with their ranks, whose lists are kept, built anew and kept again.
template <class Kernel, class Change, class Reference>
void check_run_in_regions(const Kernel& kernel, Problem problem, const Holders& holders,
                          const Change& change, const Reference& exact) {
  const double tolerance = either(world.size % 2 == 0 ? 1e-7 : 1e-4, 1e-3);
  auto plan = flat_plan(tolerance, kernel);
  int builds = 0;
  bool keeps = false;
  // Small regions would soon have drifted into each other.
  for (int i = 0; builds < (world.size > 8 ? 2 : 3) || !keeps; ++i) {
    CAPTURE(i);
    REQUIRE(i < 40);
    const Step step = step_together(plan, problem, holders);
    REQUIRE(!step.has_moved_points);
    keeps = !step.has_built;
    builds += int{step.has_built};
    check_within(step.fields, exact(problem), tolerance);
    change(problem);
  }
}

Exact at_a_few(const Problem& problem) { return sum_by_ewald(problem, 3, 0, 200 / world.size); }

void alternate_charges(Problem& problem) {
  for (std::size_t i = 0; i < problem.charges.size(); ++i) problem.charges[i] = i % 2 == 0 ? 1 : -1;
}

TEST_CASE("Ranks share the meshes of a droplet in vacuum", "[distributed][regions]") {
  Problem problem =
      in_vacuum(skew, xyz, {droplet_at(either(16000, 7000), 0.57, 0.05), droplet_at(2, 0.1, 0.01)});
  // With the second, the points go to other ranks.
  Holders holders = in_bricks(problem.sources);
  if (!is_light() && GENERATE(false, true)) {
    for (std::size_t i = 0; i < holders.size(); ++i)
      holders[i] = holder_of(i, Spread::none_on_first);
  }
  const double tolerance = either(1e-6, 1e-3);
  DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{}, {tolerance, SelfCheck::never});
  for (int step = 0; step < either(4, 1); ++step) {
    Fields fields;
    const Events events = events_of([&] { fields = solve_together(plan, problem, holders); });
    check_within(fields, at_a_few(problem), tolerance);
    if (world.rank == 0) CHECK(events.labels.count(closes_gaps) == 1);
    advance(problem.sources, 1e-4);
  }
}

TEST_CASE("Ranks check a slab whose atom is far away", "[distributed][regions]") {
  const Problem problem =
      in_vacuum(skew, xy, {{either(2000, 200), {}, {1, 1, 0.2}}, {1, {0, 0, 600}, {1, 1, 0}}});
  const double tolerance = either(1e-6, 1e-3);
  DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{}, tolerance);
  const Fields fields = solve_together(plan, problem, in_bricks(problem.sources));
  CHECK(plan.report().tightenings == 0);
  if (world.rank > 0) return;
  DirectSum direct(Exec(), Coulomb{});
  check_within(fields, {solve(direct, problem), 1}, tolerance);
}

TEST_CASE("Points stay in their regions while they drift", "[distributed][regions]") {
  const std::vector<Point> in_basis = filling(straight({1, 1, 1}), xyz, 600).sources;
  Problem problem = filling(skew, xyz, 600);
  Holders holders = in_bricks(in_basis);
  const auto drift = [](Problem& next) { advance(next.sources, 8e-3); };
  SECTION("in a tilted cell, with dipoles") {
    problem.dipoles = random_dipoles(problem.sources.size(), 0.05);
    check_run_in_regions(Coulomb{}, problem, holders, drift, at_a_few);
  }
  SECTION("in slices that are thinner than the range, and periods away") {
    problem.sources = moved(problem.sources, 1, {17.3, -4.1, 0.2});
    check_run_in_regions(Coulomb{}, problem, in_bricks(in_basis, 1), drift, at_a_few);
  }
  SECTION("in a cell that shrinks and shears") {
    const auto strain = [](Problem& next) {
      deform(next, {{{0.985, 0, 0}, {0.015, 1, 0}, {0, 0, 0.99}}});
    };
    check_run_in_regions(Coulomb{}, problem, holders, strain, at_a_few);
  }
  SECTION("with an empty rank") {
    for (int& holder : holders) {
      if (holder == 2 && world.size > 6) holder = &holder - holders.data() < 300 ? 1 : 0;
    }
    auto plan = flat_plan(1e-3);
    check_within(solve_together(plan, problem, holders), at_a_few(problem), 1e-3);
  }
  SECTION("in a slab") {
    problem = filling(straight({1, 1.2, 0.7}), xy, 200);
    alternate_charges(problem);
    check_run_in_regions(Coulomb{}, problem, in_bricks(problem.sources), drift,
                         [](const Problem& now) { return sum_leaving_out(now, {}).exact; });
  }
}

// A mesh with few planes of waves is shared out along x and y as well.
TEST_CASE("A thin cell's mesh is transformed in pencils", "[distributed][regions]") {
  const double height = GENERATE(from_range(either({0.04, 0.1, 0.2}, {0.1})));
  CAPTURE(height);
  const Problem problem = filling(straight({4, 1.5, height}), xyz, 1200);
  const double tolerance = either(1e-7, 1e-3);
  auto plan = flat_plan(tolerance);
  DirectSum direct(Exec(), Coulomb{});
  const Holders holders = in_bricks(problem.sources, 2);
  check_within(solve_together(plan, problem, holders), {solve(direct, problem), 1}, tolerance);
  check_virial(virial_by(plan, own_problem(problem, holders)), virial_by(direct, problem),
               tolerance);
}

TEST_CASE("So is that of a plane", "[distributed][regions]") {
  const Problem problem = filling(straight({3, 1.2, 0}), xy, 1500, 2);
  check_run_in_regions(
      Log2D{}, problem, in_bricks(problem.sources, 2),
      [](Problem& next) { advance(next.sources, 8e-3, 2); },
      [](const Problem& now) { return sum_by_ewald(now, 2, 0, 20); });
}

TEST_CASE("Molecules change ranks, and keep their exclusions and their virial",
          "[distributed][regions]") {
  const double tolerance = either(1e-5, 1e-3);
  Molecules water = molecules(either(5, 3), straight({1, 1.1, 0.9}), xyz, GENERATE(0.3, 1e-6));
  Problem& problem = water.problem;
  problem.charges = Problem(problem.sources).charges;
  auto plan = flat_plan(tolerance, Coulomb{}, SelfCheck::as_needed);
  Holders holders;
  int kept = 0;
  for (int i = 0; i < 7; ++i) {
    CAPTURE(i);
    problem.sources = moved(problem.sources, 1, {4e-3, -3e-3, 2e-3});
    if (i % 4 == 0) {
      holders = in_bricks(moved(problem.sources, i == 0 ? 1 : -1));
      renumbered(water.excluded, holders.size(), holders).give_to(plan);
    }
    const Reference reference = sum_leaving_out(problem, water.excluded);
    const Step step = step_together(plan, problem, holders);
    check_within(step.fields, reference.exact, tolerance);
    kept += int{!step.has_built};
    plan.evaluate_with_virial(to_view(own_part(problem.charges, holders)), none);
    check_virial(flat(plan.virial()), reference.virial, tolerance);
  }
  CHECK(kept >= 3);
}

TEST_CASE("Scattered and uneven layouts get other owners, at any step", "[distributed][regions]") {
  Problem problem = filling(straight({1, 1, 1}), xyz, 600);
  const Holders compact = in_bricks(problem.sources);
  Holders dealt(compact.size());
  for (std::size_t i = 0; i < dealt.size(); ++i) dealt[i] = holder_of(i, Spread::dealt);
  const Holders uneven(compact.size(), 0);
  auto plan = plan_for(1e-3);
  for (const Holders* holders :
       std::initializer_list<const Holders*>{&compact, &compact, &compact, &uneven, &compact,
                                             &compact, &compact, &dealt, &dealt, &compact}) {
    advance(problem.sources, 1e-3);
    const Step step = step_together(plan, problem, *holders);
    check_within(step.fields, at_a_few(problem), 1e-3);
    CHECK(step.has_moved_points ==
          (holders != &compact && world.size > (holders == &dealt ? 2 : 1)));
  }
}

TEST_CASE("A clump's far field needs nothing but ghosts", "[distributed][regions]") {
  Problem problem(moved(samples::points("cube", either(2500, 400)), 0.2, {0.5, 0.5, 0.5}),
                  Signs::equal);
  problem.cell = Cell::orthorhombic({1, 1, 1});
  const Holders holders = in_bricks(problem.sources);
  const double tolerance = 1e-2;
  auto plan = plan_for(tolerance);
  DirectSum direct(Exec(), Coulomb{});
  const Step step = step_together(plan, problem, holders);
  CHECK(!step.has_moved_points);
  CHECK(plan.report().order > 0);
  check_within(step.fields, {solve(direct, problem), 1}, tolerance);
  check_virial(virial_by(plan, own_problem(problem, holders)), virial_by(direct, problem),
               tolerance);
}

TEST_CASE("A step that keeps its lists and takes no sample makes seven collective calls or fewer",
          "[distributed][regions]") {
  Molecules water = molecules(either(6, 4), straight({1, 1, 1}), xyz, 0.3);
  const Holders holders = in_bricks(water.problem.sources);
  auto plan = flat_plan(1e-3, Coulomb{}, SelfCheck::as_needed);
  renumbered(water.excluded, holders.size(), holders).give_to(plan);
  int fewest = INT_MAX;
  for (int i = 0; i < 10; ++i) {
    advance(water.problem.sources, 1e-5);
    collectives = 0;
    virial_by(plan, own_problem(water.problem, holders));
    fewest = std::min(fewest, collectives);
  }
  CHECK(fewest <= 7);
}

}  // namespace
}  // namespace shiftless::tests
