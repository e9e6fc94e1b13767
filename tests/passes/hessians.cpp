#include "harness/cells.hpp"
#include "harness/coupled.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Hessians over shapes and tolerances", "[hessian]") {
  const std::string shape = GENERATE(from_range(usual_shapes()));
  CAPTURE(shape);
  Coupled problem(samples::points(shape, scaled(1600)));
  check_tree(Coulomb{}, problem, usual_tolerances(shape, 1e-9));
  // Away from the sources, no near pair outweighs the error of the far field.
  problem.targets = moved(samples::points("cube", scaled(600), 3), 1.5, {0.7, 0, 0});
  problem.has_dipoles = true;
  check_tree(Coulomb{}, problem, usual_tolerances(shape, 1e-7));
}

template <class Kernel>
void check_hessians_of(const Kernel& kernel) {
  Coupled problem(samples::points("cube", either(800, 400), 1, Kernel::dimension),
                  Kernel::dimension);
  problem.sources[1].position = problem.sources[0].position;
  for (const bool has_dipoles : {false, true}) {
    problem.has_dipoles = has_dipoles;
    check_tree(kernel, problem, {has_dipoles ? 1e-3 : either(1e-5, 1e-3)});
  }
  problem.sources.erase(problem.sources.begin() + 70, problem.sources.end());
  DirectSum direct(Exec(), kernel);
  check_within(solve(direct, problem), sum_pairs(pair_of(kernel), problem), 1e-12);
}

TEST_CASE("Hessians of every real kernel, with two sources in one place", "[hessian][small]") {
  check_hessians_of(Coulomb{});
  check_hessians_of(Coulomb2D{});
  check_hessians_of(Log2D{});
  check_hessians_of(Yukawa{2.5});
  check_hessians_of(Softened{0.03});
}

/// By differences of fourth order, from sums that share nothing with the library.
template <class Sum>
Outputs differentiated(Problem problem, int dimension, const Sum& sum) {
  constexpr double step = 5e-5;
  const std::vector<Point> targets = *problem.targets;
  const Fields at_targets = sum(problem).fields;
  std::vector<double> hessian(at_targets.gradient.size() * dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    for (const auto& [steps, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}}) {
      Point shift{};
      shift[axis] = steps * step;
      problem.targets = moved(targets, 1, shift);
      const std::vector<double> gradient = sum(problem).fields.gradient;
      for (std::size_t i = 0; i < gradient.size(); ++i)
        hessian[i * dimension + axis] += weight * gradient[i] / (12 * step);
    }
  }
  return {at_targets.potential, at_targets.gradient, hessian};
}

template <class Kernel, class Sum>
void check_hessians_in_cell(const Kernel& kernel, Problem problem, const Sum& sum) {
  problem.targets = samples::points("cube", 4, 5, Kernel::dimension);
  problem.dipoles = random_dipoles(problem.sources.size(), 0.02, Kernel::dimension);
  Coupled coupled(problem.sources);
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    coupled.sources[i].charge = problem.charges[i];
    coupled.sources[i].dipole = problem.dipoles[i];
  }
  coupled.targets = problem.targets;
  coupled.cell = problem.cell;
  coupled.has_dipoles = true;
  const Outputs exact = differentiated(problem, Kernel::dimension, sum);
  for (const double tolerance : either({1e-3, 1e-6}, {1e-3})) {
    CAPTURE(tolerance);
    auto plan = tree_plan(tolerance, kernel);
    check_within(solve(plan, coupled), exact, tolerance);
    CHECK(!plan.report().direct);
  }
  DirectSum direct(Exec(), kernel);
  check_within(solve(direct, coupled), exact, 1e-7);
}

TEST_CASE("Hessians in cells", "[hessian]") {
  check_hessians_in_cell(Coulomb{}, filling(skew, xyz, 60),
                         [](const Problem& problem) { return sum_by_ewald(problem, 3); });
  check_hessians_in_cell(Yukawa{3}, filling(skew, xyz, 60),
                         [](const Problem& problem) { return sum_by_ewald(problem, 3, 3); });
  check_hessians_in_cell(Log2D{}, filling(straight({1, 1.3, 0}), xy, 60, 2),
                         [](const Problem& problem) { return sum_by_ewald(problem, 2); });
  check_hessians_in_cell(Yukawa{6}, filling(skew, xy, 60), [](const Problem& problem) {
    return sum_images_within(formula_of(Yukawa{6}), problem, 5, 40);
  });
}

TEST_CASE("In a charged cell, the Hessian's trace is that of the background", "[hessian]") {
  using Case = std::pair<std::string, double>;
  const auto [shape, tolerance] = GENERATE(from_range(
      either<Case>({{"cube", 1e-4}, {"cube", 1e-11}, {"clusters", 1e-5}}, {{"cube", 1e-3}})));
  CAPTURE(tolerance, shape);
  Coupled problem(samples::points(shape, either(600, 200)));
  for (Source& source : problem.sources) source.charge = 1;
  problem.cell = Cell::orthorhombic({1, 1, 1});
  DirectSum direct(Exec(), Coulomb{});
  const Outputs exact = solve(direct, problem);
  for (std::size_t i = 0; i < problem.sources.size(); i += 50) {
    const double* h = &exact[2][9 * i];
    const double background = 4 * M_PI * static_cast<double>(problem.sources.size());
    CHECK(std::abs(h[0] + h[4] + h[8] - background) < 1e-12 * (background + std::abs(h[0])));
  }
  auto plan = tree_plan(tolerance);
  check_within(solve(plan, problem), exact, tolerance);
}

TEST_CASE("Exclusions scale the Hessian too", "[hessian][small]") {
  Coupled problem(samples::points("cube", scaled(1200)));
  problem.sources[1].position = moved({problem.sources[0].position}, 1, {1e-3, 0, 0})[0];
  Kokkos::View<int* [2], Kokkos::HostSpace> pairs("pairs", 1);
  pairs(0, 1) = 1;
  auto plan = tree_plan(1e-4);
  plan.set_exclusions(pairs, 0.0);
  const PairOutputs whole = pair_of(Coulomb{});
  const auto beyond_bond = [&](const Point& d, Source source, double softening) {
    if (std::abs(d[0]) < 2e-3 && d[1] == 0) source.charge = 0;
    return whole(d, source, softening);
  };
  check_within(solve(plan, problem), sum_pairs(beyond_bond, problem), 1e-4);
}

TEST_CASE("A plan turns to smaller leaves for a Hessian, and keeps them", "[hessian]") {
  const Coupled problem(samples::points("cube", either(8000, 2500)));
  const Problem plain(problem.all(&Source::position), to_host(real_charges(problem)));
  const Outputs exact = sum_pairs(pair_of(Coulomb{}), problem);
  Plan plan(Exec(), Coulomb{}, 1e-2);
  plan.prepare();
  solve(plan, plain);
  const int usual = plan.report().leaf_size;
  check_within(solve(plan, problem), exact, 1e-2);
  const int for_hessian = plan.report().leaf_size;
  // The leaves of a GPU are never smaller than a warp.
  CHECK((detail::Shape<Exec>::gpu || for_hessian < usual));
  const Fields fields = evaluate(plan, plain);
  check_within(Outputs{fields.potential, fields.gradient}, {exact[0], exact[1]}, 1e-2);
  CHECK(plan.report().leaf_size == for_hessian);
}

TEST_CASE("A Hessian of the wrong shape is refused", "[hessian][small]") {
  auto plan = tree_plan(1e-3);
  plan.set_points(to_view(samples::points("cube", 10)));
  const Kokkos::View<double***> flat("hessian", 10, 3, 2);
  CHECK(refusal([&] { plan.evaluate(Scalars("q", 10), none, none, none, flat); }) ==
        Mention{"hessian"});
}

}  // namespace
}  // namespace shiftless::tests
