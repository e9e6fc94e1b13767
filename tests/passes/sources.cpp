// Dipoles, several charge vectors, and the energy.
#include <numeric>

#include "harness/ewald.hpp"

namespace shiftless::tests {
namespace {

template <class Kernel>
void check_dipoles(const Kernel& kernel, double tolerance) {
  CAPTURE(tolerance);
  auto plan = tree_plan(tolerance, kernel, tolerance < 1e-7 ? 160 : 80);
  for (const std::string shape : either({"sphere", "lattice"}, {"sphere"})) {
    CAPTURE(shape);
    const int count = either(4096, 600);
    Problem problem(samples::points(shape, count, 1, Kernel::dimension));
    problem.dipoles = random_dipoles(count, 0.05, Kernel::dimension);
    check_plan(plan, problem, sum_exactly(kernel, problem), tolerance);
    problem.charges.assign(count, 0);
    problem.targets =
        moved(samples::points("cube", scaled(2000), 2, Kernel::dimension), 0.6, {1.1, 0, 0});
    check_plan(plan, problem, sum_exactly(kernel, problem), tolerance);
  }
}

TEST_CASE("Dipoles with charges and without", "[sources][slow]") {
  for (const double tolerance : either({1e-2, 1e-4, 1e-6, 1e-9}, {1e-3})) {
    check_dipoles(Coulomb{}, tolerance);
    check_dipoles(Log2D{}, tolerance);
  }
  check_dipoles(Coulomb2D{}, 1e-11);
  check_dipoles(Yukawa{3}, either(1e-5, 1e-3));
  check_dipoles(Softened{0.01}, either(1e-5, 1e-3));
}

TEST_CASE("A closed double layer has Gauss's potential", "[sources][small]") {
  // Points of equal area on a sphere, with dipoles along the normals.
  constexpr int n = 4000;
  std::vector<Point> normals;
  for (int i = 0; i < n; ++i) {
    const double z = 1 - (2.0 * i + 1) / n;
    const double angle = i * M_PI * (3 - std::sqrt(5.0));
    normals.push_back(
        {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z});
  }
  auto plan = tree_plan(1e-4);
  const Scalars potential("potential", 500);
  plan.set_points(to_view(normals), to_view(moved(samples::points("sphere", 500), 0.5)));
  plan.evaluate(none, to_view(moved(normals, 4 * M_PI / n)), potential, none);
  CHECK(relative_error(to_host(potential), std::vector<double>(500, -4 * M_PI)) < 2e-4);
}

TEST_CASE("Each of several vectors meets the tolerance by itself", "[sources][small]") {
  const int vectors = GENERATE(from_range(either({2, 11}, {2})));
  const bool with_dipoles = GENERATE(false, true);
  const double tolerance = GENERATE(from_range(either({1e-4, 2e-7}, {1e-3})));
  const int n = either(1200, 600);
  const auto points = samples::points("plummer", n);
  const Table charges("charges", n, vectors);
  const Kokkos::View<double***> dipoles("dipoles", n, vectors, 3);
  const auto host_charges = Kokkos::create_mirror_view(charges);
  const auto host_dipoles = Kokkos::create_mirror_view(dipoles);
  std::vector<Problem> problems;
  for (int v = 0; v < vectors; ++v) {
    const double size = std::pow(1e-20, v % 4);
    Problem& problem = problems.emplace_back(points, samples::charges(n, Signs::mixed, v));
    if (with_dipoles) problem.dipoles = random_dipoles(n, size / (v + 1));
    for (int i = 0; i < n; ++i) {
      host_charges(i, v) = problem.charges[i] *= size;
      for (int axis = 0; axis < 3 && with_dipoles; ++axis)
        host_dipoles(i, v, axis) = problem.dipoles[i][axis];
    }
  }
  Kokkos::deep_copy(charges, host_charges);
  Kokkos::deep_copy(dipoles, host_dipoles);

  const Table potential("potential", n, vectors);
  const Kokkos::View<double***> gradient("gradient", n, vectors, 3);
  auto plan = tree_plan(tolerance);
  plan.set_points(to_view(points));
  if (with_dipoles) {
    plan.evaluate(charges, dipoles, potential, gradient);
  } else {
    plan.evaluate(charges, none, gradient);
    plan.evaluate(charges, potential);
  }
  const std::vector<double> potentials = to_host(potential);
  const std::vector<double> gradients = to_host(gradient);
  for (int v = 0; v < vectors; ++v) {
    Fields fields;
    for (std::size_t at = v; at < potentials.size(); at += vectors) {
      fields.potential.push_back(potentials[at]);
      fields.gradient.insert(fields.gradient.end(), &gradients[3 * at], &gradients[3 * at] + 3);
    }
    check_within(fields, sum_exactly(Coulomb{}, problems[v], 100), tolerance);
  }
}

TEST_CASE("Many vectors get a tree with larger leaves", "[sources]") {
  const int n = either(12000, 4000);
  constexpr int vectors = 3;
  constexpr double tolerance = 1e-3;
  Problem problem(samples::points("cube", n));
  if (GENERATE(from_range(either({0, 1}, {1}))))
    problem.targets = moved(samples::points("cube", n, 2), 1.2);
  if (GENERATE(from_range(either({0, 1}, {0})))) problem.cell = Cell::orthorhombic({1, 1, 1});
  const Exact exact =
      problem.cell.periodic_axes() > 0 ? sum_by_ewald(problem, 3) : sum_exactly(Coulomb{}, problem);
  const Table charges("charges", n, vectors);
  const Table potential("potential", n, vectors);
  const Kokkos::View<double***> gradient("gradient", n, vectors, 3);
  Kokkos::deep_copy(Kokkos::subview(charges, Kokkos::ALL, 1), to_view(problem.charges));

  Plan plan(Exec(), Coulomb{}, tolerance);
  plan.prepare();
  const Fields alone = solve(plan, problem);
  const int leaf_size = plan.report().leaf_size;
  plan.evaluate(charges, potential, gradient);
  CHECK(plan.report().leaf_size > leaf_size);
  const Table middle("middle", n, 3);
  Kokkos::deep_copy(middle, Kokkos::subview(gradient, Kokkos::ALL, 1, Kokkos::ALL));
  const Scalars middle_potential("middle", n);
  Kokkos::deep_copy(middle_potential, Kokkos::subview(potential, Kokkos::ALL, 1));
  check_within({to_host(middle_potential), to_host(middle)}, exact, tolerance);
  check_within(evaluate(plan, problem), exact, tolerance);
  CHECK(plan.report().leaf_size > leaf_size);

  // The first sum at new points gives the same bits whatever came before.
  if (problem.targets) {
    plan.set_points(to_view(problem.sources), to_view(*problem.targets), problem.cell);
  } else {
    plan.set_points(to_view(problem.sources), problem.cell);
  }
  plan.evaluate(charges, potential, gradient);
  check_within(solve(plan, problem), {alone}, 0);
}

TEST_CASE("Two hundred vectors", "[sources]") {
  const int n = scaled(1500);
  const int vectors = either(200, 10);
  const Problem problem(samples::points("cube", n));
  const Table charges("charges", n, vectors);
  const auto on_host = Kokkos::create_mirror_view(charges);
  std::vector<double> expected;
  const std::vector<double> of_one = sum_exactly(Coulomb{}, problem, n).fields.potential;
  for (int i = 0; i < n; ++i) {
    for (int v = 0; v < vectors; ++v) {
      on_host(i, v) = (v + 1) * problem.charges[i];
      expected.push_back((v + 1) * of_one[i]);
    }
  }
  Kokkos::deep_copy(charges, on_host);
  auto plan = tree_plan(1e-3);
  plan.set_points(to_view(problem.sources));
  plan.evaluate(charges, charges);
  CHECK(relative_error(to_host(charges), expected) <= 1e-3);
  CHECK(relative_error({plan.energy(vectors - 1)}, {vectors * vectors * plan.energy(0)}) < 1e-4);
}

TEST_CASE("The energy of charges and of dipoles", "[sources][small]") {
  auto plan = tree_plan(1e-7);
  Problem pair({{0, 0, 0}, {0, 0, 2}}, {3, -1});
  solve(plan, pair);
  CHECK(relative_error({plan.energy()}, {-1.5}) < 1e-14);
  // Head to tail, two dipoles have the energy -2 p q / r^3.
  pair.charges = {0, 0};
  pair.dipoles = {{0, 0, 1}, {0, 0, 3}};
  solve(plan, pair);
  CHECK(relative_error({plan.energy()}, {-0.75}) < 1e-14);

  const Problem cloud(samples::points("plummer", either(1500, 250)), Signs::equal);
  const std::vector<double> exact = sum_exactly(Coulomb{}, cloud, 1500).fields.potential;
  plan.set_points(to_view(cloud.sources));
  plan.evaluate(to_view(cloud.charges), none);
  CHECK(relative_error({plan.energy()}, {std::accumulate(exact.begin(), exact.end(), 0.0) / 2}) <
        1e-7);
}

}  // namespace
}  // namespace shiftless::tests
