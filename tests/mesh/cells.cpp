#include "harness/cells.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Three periodic axes equal Ewald's sum", "[periodic][slow]") {
  std::vector<Problem> problems{filling(straight({2, 2, 2}), xyz, 2000),
                                filling(straight({2, 2, 2}), xyz, 1728, 3, "lattice"),
                                filling(straight({2, 2, 2}), xyz, 1500, 3, "cube", Signs::equal),
                                filling(straight({2, 2, 2}), xyz, 6)};
  problems.push_back(problems[0]);
  problems.back().dipoles = random_dipoles(problems[0].sources.size(), 0.2);
  problems.push_back(problems[0]);
  problems.back().targets = moved(samples::points("cube", 300, 5), 2);
  problems.push_back(filling(straight({2, 2, 2}), xyz, 40, 3, "cube", Signs::equal));
  std::vector<Exact> exact;
  exact.reserve(problems.size());
  for (const Problem& problem : problems) exact.push_back(sum_by_ewald(problem, 3));
  for (const double tolerance : either({1e-2, 1e-4, 1e-6, 1e-12}, {1e-2})) {
    auto plan = tree_plan(tolerance, Coulomb{}, tolerance < 1e-7 ? 160 : 80);
    for (std::size_t i = 0; i < problems.size(); ++i) {
      CAPTURE(tolerance, i);
      check_within(solve(plan, problems[i]), exact[i], tolerance);
    }
  }
}

TEST_CASE("A lone charge in its background has Wigner's potential, and no force", "[periodic]") {
  constexpr double tolerance = 1e-3;
  Problem problem({{0.3, 0.1, 0.7}}, {1.0});
  problem.cell = Cell::orthorhombic({1, 1, 1});
  Plan plan(Exec(), Coulomb{}, tolerance);
  const Fields fields = solve(plan, problem);
  CHECK(relative_error(fields.potential, {-2.837297479480620}) <= tolerance);
  for (const double x : fields.gradient) CHECK(std::abs(x) <= tolerance / 1000);
  CHECK(plan.report().tightenings <= 4);
}

TEST_CASE("Long, flat and uneven cells", "[periodic][slow]") {
  const Point lengths = GENERATE(from_range(either<Point>(
      {{1, 1, 10}, {10, 1, 10}, {1, 1.45, 2.3}, {3e-9, 2e-9, 2.5e-9}}, {{1, 1, 10}})));
  CAPTURE(lengths);
  const Problem problem = filling(straight(lengths), xyz, 1500);
  const Exact exact = sum_by_ewald(problem, 3);
  for (const double tolerance : either({1e-3, 1e-6}, {1e-2})) {
    auto plan = tree_plan(tolerance);
    check_within(solve(plan, problem), exact, tolerance);
  }
}

// A mesh in float rounds the whole potential, which is here far greater than its steps.
TEST_CASE("A long cell whose halves have opposite charges", "[periodic][slow]") {
  Problem problem = filling(straight({1, 1, either(40.0, 10.0)}), xyz, 1500);
  for (std::size_t i = 0; i < problem.sources.size(); ++i)
    problem.charges[i] =
        std::sin(2 * M_PI * problem.sources[i][2] / either(40.0, 10.0)) > 0 ? 1 : -1;
  const Exact exact = sum_by_ewald(problem, 3);
  for (const double tolerance : either({1e-4, 1e-5}, {1e-2})) {
    auto plan = tree_plan(tolerance);
    check_within(solve(plan, problem), exact, tolerance);
    CHECK(plan.report().tightenings <= 1);
  }
}

TEST_CASE("A crowd of equal charges adds up on the mesh, even without a check", "[periodic]") {
  const int count = either(1000000, 2000);
  Problem one({{0.1, 0.2, 0.3}}, {1.0 * count});
  one.cell = Cell::orthorhombic({1, 1, 1});
  one.targets = samples::points("cube", scaled(400));
  Problem crowd = one;
  crowd.sources.assign(count, one.sources[0]);
  crowd.charges.assign(count, 1);
  Options options{1e-4, SelfCheck::never};
  options.leaf_size = 80;
  Plan plan(Exec(), Coulomb{}, options);
  check_within(solve(plan, crowd), sum_by_ewald(one, 3), options.tolerance);
}

TEST_CASE("Points outside the cell are wrapped", "[periodic][small]") {
  Problem problem = filling(straight({1, 1, 2}), xyz, 600);
  problem.sources[0] = {0, 0.5, 1};
  problem.sources[1] = {0, 0.5 - 1.0 / 65536, 1};
  const Exact exact = sum_by_ewald(problem, 3, 0, 20);
  for (std::size_t i = 0; i < problem.sources.size(); ++i)
    problem.sources[i][i % 3] += 2 * (static_cast<double>(i % 7) - 3);
  auto plan = tree_plan(either(1e-4, 1e-3));
  check_within(solve(plan, problem), exact, either(1e-4, 1e-3));
}

TEST_CASE("One and two periodic axes equal the sum of their images", "[periodic]") {
  const auto periodic = GENERATE(std::array{true, false, false}, std::array{false, false, true},
                                 std::array{false, true, true}, std::array{true, false, true});
  CAPTURE(periodic);
  const Problem problem = filling(straight({1, 1.2, 1.5}), periodic, 500);
  const Exact exact = sum_by_extrapolation(formula_of(Coulomb{}), problem, 3, 12);
  for (const double tolerance : either({1e-3, 1e-6}, {1e-2})) {
    auto plan = tree_plan(tolerance, Coulomb{}, 24);
    check_within(solve(plan, problem), exact, tolerance);
  }
}

TEST_CASE("Periodic Yukawa, weakly and strongly screened, with a net charge", "[periodic][slow]") {
  const Yukawa kernel{GENERATE(from_range(either({1e-4, 2.0, 40.0}, {2.0})))};
  CAPTURE(kernel.kappa);
  Problem problem = filling(straight({1, 1, 1.3}), xyz, 1001);
  const double tolerance = either(1e-6, 1e-2);
  auto plan = tree_plan(tolerance, kernel);
  check_within(solve(plan, problem), sum_by_ewald(problem, 3, kernel.kappa), tolerance);
  if (kernel.kappa < 1) return;
  // An axis many screening lengths long is as good as open.
  problem.cell = Cell::orthorhombic({1, 1, 12});
  const Exact exact = sum_by_ewald(problem, 3, kernel.kappa);
  problem.cell = Cell::orthorhombic({1, 1, 0}, xy);
  check_within(solve(plan, problem), exact, tolerance);
}

TEST_CASE("Periodic sums in the plane", "[periodic]") {
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-8}, {1e-4})));
  auto logarithm = tree_plan(tolerance, Log2D{}, 24);
  for (const Point& lengths : {Point{1, 1, 0}, Point{50, 5, 0}}) {
    Problem problem = filling(straight(lengths), xy, 1001, 2);
    check_within(solve(logarithm, problem), sum_by_ewald(problem, 2), tolerance);
    problem.dipoles = random_dipoles(problem.sources.size(), 0.1, 2);
    check_within(solve(logarithm, problem), sum_by_ewald(problem, 2), tolerance);
  }
  const Problem strip = filling(straight({2, 3, 0}), {true, false, false}, 400, 2);
  check_within(solve(logarithm, strip), sum_by_extrapolation(formula_of(Log2D{}), strip, 2, 20),
               tolerance);
  auto coulomb = tree_plan(tolerance, Coulomb2D{}, 24);
  for (const Problem& problem : {strip, filling(straight({1, 1.1, 0}), xy, 300, 2)}) {
    check_within(solve(coulomb, problem),
                 sum_by_extrapolation(formula_of(Coulomb{}), problem, 2, 10), tolerance);
  }
}

TEST_CASE("Madelung's constants", "[periodic][slow]") {
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-9}, {1e-3})));
  Plan plan(Exec(), Coulomb{}, tolerance);
  const auto check = [&](const Problem& crystal, const Cell& cell, double spacing,
                         double constant) {
    CAPTURE(tolerance, constant);
    const Scalars potential("potential", crystal.charges.size());
    plan.set_points(to_view(crystal.sources), cell);
    plan.evaluate(to_view(crystal.charges), potential);
    std::vector<double> expected;
    for (const double charge : crystal.charges) expected.push_back(-charge * constant / spacing);
    CHECK(relative_error(to_host(potential), expected) <= tolerance);
  };
  check(rock_salt(2), Cell::orthorhombic({2, 2, 2}), 1, 1.7475645946331822);
  const int side = either(16, 6);
  check(rock_salt(side), Cell::orthorhombic({1.0 * side, 1.0 * side, 1.0 * side}), 1,
        1.7475645946331822);
  check({{{0, 0, 0}, {1, 1, 1}}, {1, -1}}, Cell::orthorhombic({2, 2, 2}), std::sqrt(3.0),
        1.762674773070988);
  const std::vector<Point> face_centred{{0, 0, 0}, {0, 2, 2}, {2, 0, 2}, {2, 2, 0}};
  check({joined(face_centred, moved(face_centred, 1, {1, 1, 1})), {1, 1, 1, 1, -1, -1, -1, -1}},
        Cell::orthorhombic({4, 4, 4}), std::sqrt(3.0), 1.638055053388789);
  check({{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}}, {1, -1, -1, 1}},
        Cell::orthorhombic({2, 2, 0}, xy), 1, 1.6155426267128247);
  check({{{0, 0, 0}, {0, 0, 1}}, {1, -1}}, Cell::orthorhombic({0, 0, 2}, {false, false, true}), 1,
        2 * std::log(2.0));
}

TEST_CASE("What a periodic cell cannot do is refused", "[periodic][small]") {
  Problem problem = filling(straight({1, 1, 1}), xy, 10);
  auto plan = tree_plan(1e-2);
  problem.sources[0][2] = 1e12;
  CHECK(refusal([&] { solve(plan, problem); }) == Mention{"times the shortest period"});
  auto softened = tree_plan(1e-2, Softened{1.1});
  CHECK(refusal([&] { solve(softened, problem); }) ==
        Mention{"must not exceed the shortest period"});
  auto waves = tree_plan(1e-2, Helmholtz{1});
  CHECK(refusal([&] { waves.set_points(to_view(problem.sources), problem.cell); }) ==
        Mention{"cell is periodic"});
  auto plane = tree_plan(1e-2, Log2D{});
  CHECK(refusal([&] {
          solve(plane, filling(straight({1, 1, 1}), xyz, 10, 2));
        }) == Mention{"periodic along z"});
  CHECK(refusal([] { Cell::orthorhombic({1, -2, 1}); }) == Mention{"lengths[1] is -2"});
}

}  // namespace
}  // namespace shiftless::tests
