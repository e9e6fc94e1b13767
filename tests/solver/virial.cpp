#include "harness/molecules.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

/// The direct sum of the cell itself, and a tree over a crystal of such cells.
template <class Kernel>
void check_cell_and_crystal(const Kernel& kernel, const Problem& unit, const Energy& energy) {
  const std::vector<double> exact = virial_by_strain(energy, unit, Kernel::dimension);
  DirectSum direct(Exec(), kernel);
  check_virial(virial_by(direct, unit), exact, 1e-8);
  const double cells = either(3000.0, 200.0) / static_cast<double>(unit.sources.size());
  const auto copies = static_cast<int>(std::pow(cells, 1.0 / unit.cell.periodic_axes()));
  const Problem crystal = supercell(unit, std::min(copies, 20));
  for (const double tolerance : either({1e-3, 1e-6}, {1e-2})) {
    auto plan = tree_plan(tolerance, kernel);
    check_virial(virial_by(plan, crystal),
                 times(1.0 * crystal.sources.size() / unit.sources.size(), exact), tolerance);
    CHECK(!plan.report().direct);
  }
}

TEST_CASE("The virial in open space is that of the pairs", "[virial]") {
  const auto check = [](auto kernel, const Problem& problem) {
    const std::vector<double> exact = virial_of_pairs(formula_of(kernel), problem);
    for (const double tolerance : either({1e-3, 1e-7}, {1e-2})) {
      auto plan = tree_plan(tolerance, kernel, 30);
      check_virial(virial_by(plan, problem), exact, tolerance);
    }
  };
  const int count = either(2500, 400);
  check(Coulomb{}, Problem(moved(samples::points("cube", count), 1, {1e6, 0, -3e5})));
  check(Coulomb{}, Problem(samples::points("plummer", count), Signs::equal));
  check(Coulomb{}, rock_salt(either(14, 8)));
  check(Softened{0.01}, Problem(samples::points("sphere", count)));
  check(Log2D{}, Problem(samples::points("cube", count, 1, 2)));
}

TEST_CASE("The virial of two clusters far apart is not lost in their moments", "[virial]") {
  const auto cluster = samples::points("cube", either(700, 200));
  const Problem problem(joined(cluster, moved(cluster, 1, {3e4, 1e4, 0})));
  auto plan = tree_plan(1e-4);
  check_virial(virial_by(plan, problem), virial_of_pairs(formula_of(Coulomb{}), problem), 1e-4);
}

TEST_CASE("The virial in a cell is the derivative of Ewald's energy", "[virial][small]") {
  const Signs signs = GENERATE(Signs::mixed, Signs::equal);
  check_cell_and_crystal(Coulomb{}, filling(skew, xyz, 8, 3, "cube", signs), ewald_energy);
}

TEST_CASE("The same for the other kernels, slabs and wires", "[virial]") {
  check_cell_and_crystal(Yukawa{2}, filling(skew, xyz, 7), [](const Problem& problem) {
    return energy_of(problem, sum_by_ewald(problem, 3, 2, 7));
  });
  check_cell_and_crystal(
      Log2D{}, filling({{{1, 0.2, 0}, {-0.3, 1.2, 0}, {}}}, xy, 8, 2),
      [](const Problem& problem) { return energy_of(problem, sum_by_ewald(problem, 2, 0, 8)); });
  for (const Axes& periodic : {xy, Axes{false, true, false}}) {
    check_cell_and_crystal(Coulomb{}, filling(skew, periodic, 6), [](const Problem& problem) {
      return energy_of(problem, sum_by_extrapolation(formula_of(Coulomb{}), problem, 3, 6));
    });
  }
}

// It has no sum of images, so the plan's own energy says what it means.
TEST_CASE("The virial of a slab or a wire with a net charge", "[virial]") {
  const Problem problem = filling(skew, GENERATE(as<Axes>{}, xy, Axes{false, true, false}), 21);
  DirectSum direct(Exec(), Coulomb{});
  const std::vector<double> exact = virial_by_strain(
      [&](const Problem& strained) { return energy_of(strained, {solve(direct, strained)}); },
      problem);
  check_virial(virial_by(direct, problem), exact, 1e-8);
  auto plan = tree_plan(either(1e-6, 1e-2));
  check_virial(virial_by(plan, problem), exact, either(1e-6, 1e-2));
}

TEST_CASE("A split's error does not add up over a crystal", "[virial]") {
  // Large forces leave the check of the forces nothing to object to.
  Problem unit({{0, 0, 0}, {0.1, 0.12, 0.2}, {0.5, 0.5, 0.5}, {0.43, 0.6, 0.7}}, {1, 1, -1, 1});
  unit.cell = Cell::triclinic(skew);
  const std::vector<double> exact = virial_by_strain(ewald_energy, unit);
  const int copies = either(12, 4);
  const Problem crystal = supercell(unit, copies);
  for (const double tolerance : either({1e-2, 1e-3, 3e-4, 1e-4, 1e-5}, {1e-2})) {
    auto plan = tree_plan(tolerance);
    check_virial(virial_by(plan, crystal), times(std::pow(copies, 3), exact), tolerance);
  }
}

// A CPU sums a pair of two points once, and a pair with an image once for each side.
TEST_CASE("Pairs that serve both of their points count once in the virial", "[virial][slow]") {
  Problem unit = filling(skew, xyz, 8);
  if (GENERATE(false, true)) unit.sources[1] = moved({unit.sources[0]}, 1, {3e-4, -2e-4, 1e-4})[0];
  const Problem crystal = supercell(unit, either(13, 3));
  const std::vector<double> exact = times(1.0 * crystal.sources.size() / unit.sources.size(),
                                          virial_by_strain(ewald_energy, unit));
  for (const double tolerance : either({1e-4, 1e-7}, {1e-2})) {
    auto plan = tree_plan(tolerance);
    check_virial(virial_by(plan, crystal), exact, tolerance);
    CHECK(!plan.report().direct);
  }
}

TEST_CASE("A clump across a cell's corner has a virial from its far field", "[virial]") {
  Problem problem(moved(samples::points("plummer", either(3000, 400)), 0.01, {0.6, 0.6, 0.6}),
                  Signs::equal);
  problem.cell = Cell::triclinic({{{1, 0, 0}, {0, 1, 0}, {0.1, 0, 1}}});
  if (GENERATE(false, true)) problem.dipoles = random_dipoles(problem.sources.size(), 3e-4);
  DirectSum direct(Exec(), Coulomb{});
  const double tolerance = either(1e-5, 1e-2);
  auto plan = tree_plan(tolerance, Coulomb{}, 20);
  check_virial(virial_by(plan, problem), virial_by(direct, problem), tolerance);
  CHECK(plan.report().far_pairs > 0);
}

// Across a face, one side of a pair may be near and the other far.
TEST_CASE("So has a clump of dipoles, with no check to make up for a fault", "[virial]") {
  const Axes periodic = GENERATE(from_range(either({xyz, xy, Axes{false, true, false}}, {xy})));
  const std::string shape = periodic == xy ? "sphere" : "plummer";
  Problem problem(moved(samples::points(shape, either(1200, 300)), 0.01, {0.6, 0.6, 0.6}));
  problem.cell = Cell::triclinic({{{1, 0, 0}, {0, 1, 0}, {0.1, 0, 1}}}, periodic);
  problem.dipoles = random_dipoles(problem.sources.size(), 0.01);
  DirectSum direct(Exec(), Coulomb{});
  const double tolerance = either(1e-5, 1e-2);
  Plan plan(Exec(), Coulomb{}, Options{tolerance, SelfCheck::never, 0, 0, 4});
  check_virial(virial_by(plan, problem), virial_by(direct, problem), tolerance / 10);
  CHECK(plan.report().far_pairs > 0);
}

TEST_CASE("The virial of dipoles in open space is the derivative of their energy",
          "[virial][small]") {
  const auto check = [](auto kernel, const std::string& shape) {
    constexpr int dimension = decltype(kernel)::dimension;
    Problem problem(samples::points(shape, 343, 1, dimension));
    problem.dipoles = random_dipoles(343, 0.2, dimension);
    const auto energy = [&](const Problem& strained) {
      return energy_of(strained, sum_exactly(kernel, strained, 343));
    };
    auto plan = tree_plan(either(1e-5, 1e-2), kernel, 5);
    check_virial(virial_by(plan, problem), virial_by_strain(energy, problem, dimension),
                 either(1e-5, 1e-2));
    CHECK(plan.report().far_pairs > 0);
  };
  check(Coulomb{}, "lattice");
  check(Log2D{}, "cube");
}

TEST_CASE("And in cells, slabs and wires", "[virial]") {
  const auto with_dipoles = [](Problem problem, int dimension = 3) {
    problem.dipoles = random_dipoles(problem.sources.size(), 0.3, dimension);
    return problem;
  };
  check_cell_and_crystal(Coulomb{}, with_dipoles(filling(skew, xyz, 7)), ewald_energy);
  if (is_light()) return;
  check_cell_and_crystal(
      Yukawa{2}, with_dipoles(filling(skew, xyz, 7)),
      [](const Problem& problem) { return energy_of(problem, sum_by_ewald(problem, 3, 2, 7)); });
  check_cell_and_crystal(
      Log2D{}, with_dipoles(filling({{{1, 0.2, 0}, {-0.3, 1.2, 0}, {}}}, xy, 8, 2), 2),
      [](const Problem& problem) { return energy_of(problem, sum_by_ewald(problem, 2, 0, 8)); });
  for (const Axes& periodic : {xy, Axes{false, true, false}}) {
    check_cell_and_crystal(
        Coulomb{}, with_dipoles(filling(skew, periodic, 6)), [](const Problem& problem) {
          return energy_of(problem, sum_by_extrapolation(formula_of(Coulomb{}), problem, 3, 6));
        });
  }
}

TEST_CASE("And with excluded and coincident pairs", "[virial]") {
  Molecules given = molecules(2, skew, xyz, 0.3, 0.5);
  Problem& problem = given.problem;
  problem.dipoles = random_dipoles(problem.sources.size(), 0.1);
  problem.sources[6] = problem.sources[3];
  DirectSum whole(Exec(), Coulomb{});
  const auto energy = [&](const Problem& strained) {
    return energy_of(strained, without({solve(whole, strained)}, given.excluded, strained));
  };
  auto plan = tree_plan(either(1e-6, 1e-2), Coulomb{}, 30);
  given.excluded.give_to(plan);
  check_virial(virial_by(plan, problem), virial_by_strain(energy, problem), either(1e-6, 1e-2));
}

TEST_CASE("One evaluation gives a Hessian and a virial", "[virial][small]") {
  Problem problem = filling(skew, GENERATE(as<Axes>{}, xyz, Axes{}), 60);
  const Scalars charges = to_view(problem.charges);
  const Kokkos::View<double***> hessian("hessian", 60, 3, 3);
  DirectSum direct(Exec(), Coulomb{});
  const std::vector<double> virial = virial_by(direct, problem);
  direct.evaluate(charges, none, none, none, hessian);
  const std::vector<double> exact = to_host(hessian);
  Kokkos::deep_copy(hessian, 0);
  auto plan = tree_plan(1e-3, Coulomb{}, either(5, 30));
  plan.set_points(to_view(problem.sources), problem.cell);
  plan.evaluate_with_virial(charges, none, none, none, hessian);
  check_virial(flat(plan.virial()), virial, 1e-3);
  CHECK(relative_error(to_host(hessian), exact) <= 1e-3);
}

TEST_CASE("Each charge vector has its virial, and the fields stay right", "[virial][small]") {
  const Problem problem = filling(skew, xyz, 500);
  std::vector<Point> multiples;
  multiples.reserve(problem.charges.size());
  for (const double q : problem.charges) multiples.push_back({q, 0, -3 * q});
  DirectSum direct(Exec(), Coulomb{});
  const std::vector<double> exact = virial_by(direct, problem);
  auto plan = tree_plan(1e-4);
  plan.set_points(to_view(problem.sources), problem.cell);
  plan.evaluate_with_virial(to_view(multiples), none);
  check_virial(flat(plan.virial(0)), exact, 1e-4);
  CHECK(flat(plan.virial(1)) == std::vector<double>(9));
  check_virial(flat(plan.virial(2)), times(9, exact), 1e-4);

  const Scalars potential("potential", multiples.size());
  const Table gradient("gradient", multiples.size(), 3);
  plan.evaluate_with_virial(to_view(problem.charges), potential, gradient);
  check_within({to_host(potential), to_host(gradient)}, sum_by_ewald(problem, 3, 0, 10), 1e-4);
}

TEST_CASE("A virial that is not there is refused", "[virial][small]") {
  const Problem problem(samples::points("cube", 20));
  Plan plan(Exec(), Coulomb{}, 1e-6);
  virial_by(plan, problem);
  CHECK(refusal<std::logic_error>([&] { return plan.virial(1); }) == Mention{"vector"});
  evaluate(plan, problem);
  CHECK(refusal<std::logic_error>([&] { return plan.virial(); }) == Mention{"virial needs"});
  plan.set_points(to_view(problem.sources), to_view(problem.sources));
  CHECK(refusal([&] { plan.evaluate_with_virial(to_view(problem.charges), none); }) ==
        Mention{"the targets to be the sources"});
}

}  // namespace
}  // namespace shiftless::tests
