#include "harness/coupled.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

constexpr Axes no_axes{};

TEST_CASE("The tolerance applies to what the exclusions leave", "[exclusions]") {
  // The short bonds are those of Drude particles, whose forces are 1e4 times the rest.
  const double bond = GENERATE(0.3, 0.03);
  const Axes periodic = GENERATE(as<Axes>{}, no_axes, xyz);
  CAPTURE(bond, periodic);
  const auto [problem, excluded] = molecules(either(9, 5), skew, periodic, bond);
  const Exact exact =
      without(periodic == xyz ? sum_by_ewald(problem, 3, 0, 20) : sum_exactly(Coulomb{}, problem),
              excluded, problem);
  for (const double tolerance : either({1e-2, 1e-4, 1e-7}, {1e-2})) {
    auto plan = tree_plan(tolerance, Coulomb{}, 30);
    excluded.give_to(plan);
    check_within(solve(plan, problem), exact, tolerance);
  }
}

TEST_CASE("Scales, dipoles and other kernels", "[exclusions][small]") {
  auto [problem, excluded] = molecules(5, skew, no_axes, 0.3, 0.5);
  excluded.scales[0] = 1;
  excluded.scales[1] = -2;
  problem.dipoles = random_dipoles(problem.sources.size(), 0.01);
  // Two distinct particles at one place do act on each other, if they are softened.
  problem.sources[4] = problem.sources[3];
  const auto check = [&excluded = excluded, &problem = problem](auto kernel) {
    auto plan = tree_plan(1e-3, kernel, 20);
    excluded.give_to(plan);
    check_within(solve(plan, problem),
                 without(sum_exactly(kernel, problem), excluded, problem, formula_of(kernel)),
                 1e-3);
  };
  check(Coulomb{});
  check(Softened{0.02});
}

TEST_CASE("Neighbours in the order may have any number of pairs, of any lengths",
          "[exclusions][small]") {
  Problem problem(samples::points("cube", 101));
  Excluded excluded;
  for (std::int64_t i = 0; i < 101; ++i) {
    for (std::int64_t j = i + 1; j <= i + i % 7 && j < 101 && i % 16 < 8; ++j) {
      excluded.pairs.push_back({i, j});
      excluded.scales.push_back(0.125 * static_cast<double>(j % 5));
    }
  }
  if (GENERATE(false, true)) problem.dipoles = random_dipoles(101, 1e-3);
  // Twins that are scaled would hide the errors of all others, unless they are softened.
  problem.sources[19] = moved({problem.sources[18]}, 1, {1e-7, 0, 0})[0];
  const Softened kernel{0.01};
  Plan plan(Exec(), kernel, 1e-11);
  excluded.give_to(plan);
  check_within(solve(plan, problem),
               without(sum_exactly(kernel, problem), excluded, problem, formula_of(kernel)), 1e-11);
}

TEST_CASE("Only the nearest image is scaled, wherever the points are given",
          "[exclusions][small]") {
  auto [problem, excluded] = molecules(2, skew, xyz, 0.4, 0.5);
  const Energy energy = [&excluded = excluded](const Problem& strained) {
    return energy_of(strained, without(sum_by_ewald(strained, 3, 0, 24), excluded, strained));
  };
  const Exact exact = without(sum_by_ewald(problem, 3, 0, 24), excluded, problem);
  const std::vector<double> virial = virial_by_strain(energy, problem);
  const double whole = energy(problem);
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    const Point shift = in_basis({i % 3 - 1.0, i % 5 - 2.0, i % 2 * 7.0}, skew);
    problem.sources[i] = moved({problem.sources[i]}, 1, shift)[0];
  }
  for (const int leaf_size : {0, 10}) {
    auto plan = tree_plan(1e-6, Coulomb{}, leaf_size);
    excluded.give_to(plan);
    check_within(solve(plan, problem), exact, 1e-6);
    CHECK(relative_error({plan.energy()}, {whole}) < 1e-6);
    check_virial(virial_by(plan, problem), virial, 1e-6);
  }
}

TEST_CASE("Two images that are equally near leave no net force", "[exclusions]") {
  Problem problem({{0, 0, 0}, {0.5, 0, 0}}, {1, -1});
  problem.cell = Cell::orthorhombic({1, 1, 1});
  DirectSum direct(Exec(), Coulomb{});
  Excluded{{{0, 1}}, {0}}.give_to(direct);
  const Fields fields = solve(direct, problem);
  CHECK(relative_error({std::abs(fields.gradient[0])}, {4}) < 1e-11);
  CHECK(relative_error({fields.gradient[0]}, {fields.gradient[3]}) < 1e-11);
}

TEST_CASE("The virial of molecules is held to what remains of it", "[exclusions]") {
  const auto [unit, of_unit] = molecules(2, skew, xyz, 0.3);
  const std::vector<double> exact = virial_by_strain(
      [&of_unit = of_unit](const Problem& strained) {
        return energy_of(strained, without(sum_by_ewald(strained, 3, 0, 24), of_unit, strained));
      },
      unit);
  const int copies = either(7, 2);
  const Problem crystal = supercell(unit, copies);
  for (const double tolerance : either({1e-2, 1e-3, 1e-4, 1e-6}, {1e-2})) {
    auto plan = tree_plan(tolerance);
    molecules(2 * copies, skew, xyz, 0.3).excluded.give_to(plan);
    check_virial(virial_by(plan, crystal), times(std::pow(copies, 3), exact), tolerance);
  }
}

TEST_CASE("Exclusions stay until they are replaced", "[exclusions][small]") {
  auto [problem, excluded] = molecules(3, skew, no_axes, 0.3);
  Plan plan(Exec(), Coulomb{}, 1e-9);
  const Kokkos::View<int**, Kokkos::LayoutLeft, Kokkos::HostSpace> on_host("pairs", 81, 2);
  for (int i = 0; i < 162; ++i)
    on_host(i / 2, i % 2) = static_cast<int>(excluded.pairs[i / 2][i % 2]);
  plan.set_exclusions(on_host);
  solve(plan, problem);
  problem.sources = moved(problem.sources, 1.3);
  CHECK(refusal([&] { Excluded{{{1, 1}}, {0}}.give_to(plan); }) == Mention{"source 1 twice"});
  const Exact whole = sum_exactly(Coulomb{}, problem);
  check_within(solve(plan, problem), without(whole, excluded, problem), 1e-9);
  Excluded{}.give_to(plan);
  check_within(evaluate(plan, problem), whole, 1e-9);
}

TEST_CASE("A lone molecule is left with nothing", "[exclusions]") {
  const auto [problem, excluded] = molecules(1, skew, no_axes, 0.3);
  Plan plan(Exec(), Coulomb{}, 1e-6);
  excluded.give_to(plan);
  for (const double x : virial_by(plan, problem)) CHECK(std::abs(x) < 1e-13);
  for (const double x : solve(plan, problem).gradient) CHECK(std::abs(x) < 1e-13);
}

TEST_CASE("Bad pairs are refused by their index", "[exclusions][small]") {
  Problem problem(samples::points("cube", 10));
  Plan plan(Exec(), Coulomb{}, 1e-6);
  solve(plan, problem);
  const auto refused = [&](const Excluded& excluded) {
    return refusal([&] { excluded.give_to(plan); });
  };
  CHECK(refused({{{0, 1}, {2, 10}}, {0, 0}}) == Mention{"pairs(1, 1) is 10, but there are 10"});
  CHECK(refused({{{-1, 1}}, {0}}) == Mention{"pairs(0, 0) is -1"});
  CHECK(refused({{{0, 1}, {2, 3}, {1, 0}}, {0, 0, 0}}) == Mention{"pairs(2) repeats pairs(0)"});
  CHECK(refused({{{0, 1}, {2, 3}}, {0, NAN}}) == Mention{"scales(1) is NaN"});
  CHECK(refused({{{0, 1}, {2, 3}}, {0}}) == Mention{"scales has 1 entries"});

  Excluded{{{0, 9}}, {0}}.give_to(plan);
  CHECK(refusal([&] { solve(plan, Problem(samples::points("cube", 9))); }) ==
        Mention{"pairs(0, 1) is 9, but there are 9"});
  problem.targets = problem.sources;
  CHECK(refusal([&] { solve(plan, problem); }) == Mention{"the targets to be the sources"});
}

TEST_CASE("Hessians, splines, waves and flows leave out the same pairs", "[exclusions]") {
  Coupled problem(samples::points("cube", either(900, 240)));
  problem.has_dipoles = GENERATE(false, true);
  problem.exclude_some();
  for (std::size_t i = 0; i < problem.sources.size(); ++i)
    problem.sources[i].softening = 0.002 * static_cast<double>(i % 5);
  const auto check = [&](auto kernel) {
    auto plan = tree_plan(either(1e-5, 1e-2), kernel, 8);
    DirectSum direct(Exec(), kernel);
    const Outputs exact = sum_pairs(pair_of(kernel), problem);
    check_within(solve(plan, problem), exact, either(1e-5, 1e-2));
    CHECK(plan.report().far_pairs > 0);
    check_within(solve(direct, problem), exact, 1e-8);
  };
  check(Coulomb{});
  check(Spline{});
  check(Helmholtz{2});
  check(Stokes{});
}

}  // namespace
}  // namespace shiftless::tests
