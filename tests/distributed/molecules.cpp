#include "harness/molecules.hpp"

#include "distributed/world.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

std::vector<double> virial_together(DistributedPlan<Exec, Coulomb>& plan, const Problem& whole,
                                    Spread spread) {
  return virial_by(plan, own_problem(whole, spread));
}

TEST_CASE("Exclusions and the virial, with molecules torn between ranks", "[distributed]") {
  const Spread spread =
      GENERATE(from_range(either({Spread::dealt, Spread::none_on_first}, {Spread::dealt})));
  const Axes periodic = GENERATE(Axes{}, xyz);
  // Five to a side puts molecules on the faces at which a cell wraps.
  const int side = GENERATE(from_range(either({2, 5, 8}, {2, 5})));
  CAPTURE(spread, periodic, side);
  const auto [problem, excluded] = molecules(side, skew, periodic, 0.3, 0.5);
  const double tolerance = either(1e-4, 1e-2);
  DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{},
                       {tolerance, SelfCheck::as_needed, 0, 0, side > 2 ? 40 : 0});
  renumbered(excluded, problem.sources.size(), spread).give_to(plan);
  const Exact whole =
      periodic == xyz ? sum_by_ewald(problem, 3, 0, 13) : sum_exactly(Coulomb{}, problem, 300);
  check_within(solve_together(plan, problem, spread), without(whole, excluded, problem), tolerance);
  DirectSum direct(Exec(), Coulomb{});
  excluded.give_to(direct);
  check_virial(virial_together(plan, problem, spread), virial_by(direct, problem), tolerance);
}

TEST_CASE("Tight pairs are left out, whichever ranks hold and sum them", "[distributed]") {
  const Axes periodic = GENERATE(Axes{}, xyz);
  const int side = GENERATE(from_range(either({2, 5, 8}, {2, 5})));
  CAPTURE(periodic, side);
  auto [problem, excluded] = molecules(side, skew, periodic, 1e-10);
  for (std::size_t i = 0; i < problem.charges.size(); i += 3)
    problem.charges[i] += std::sin(static_cast<double>(i * i));
  const double tolerance = either(1e-4, 1e-2);
  DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{},
                       {tolerance, SelfCheck::every_evaluation, 0, 0, side > 2 ? 40 : 0});
  renumbered(excluded, problem.sources.size(), Spread::dealt).give_to(plan);
  const Reference reference = sum_leaving_out(problem, excluded);
  check_within(solve_together(plan, problem, Spread::dealt), reference.exact, tolerance);
  check_virial(virial_together(plan, problem, Spread::dealt), reference.virial, tolerance);
}

TEST_CASE("The virial of a clump whose far field crosses ranks and faces", "[distributed]") {
  Problem problem(moved(samples::points("plummer", either(2000, 300)), 0.01, {0.6, 0.6, 0.6}),
                  Signs::equal);
  problem.cell = Cell::orthorhombic({1, 1, 1});
  if (GENERATE(false, true)) problem.dipoles = random_dipoles(problem.sources.size(), 3e-4);
  const double tolerance = either(1e-4, 1e-2);
  auto plan = plan_for(tolerance);
  DirectSum direct(Exec(), Coulomb{});
  check_virial(virial_together(plan, problem, Spread::dealt), virial_by(direct, problem),
               tolerance);
}

TEST_CASE("A pair that two ranks give is refused on all", "[distributed]") {
  auto plan = plan_for(1e-3);
  Excluded excluded;
  if (world.rank == 0) excluded = {{{3, 4}}, {0}};
  if (world.rank == world.size - 1) {
    excluded.pairs.push_back({4, 3});
    excluded.scales.push_back(0);
  }
  CHECK(refusal([&] { excluded.give_to(plan); }) == Mention{"both are the sources 3 and 4"});
}

}  // namespace
}  // namespace shiftless::tests
