// Cells of any shape.
#include "harness/cells.hpp"

namespace shiftless::tests {
namespace {

const double usual = either(1e-6, 1e-2);

TEST_CASE("A tilted cell equals Ewald's sum", "[periodic]") {
  const Vectors dodecahedron{{{1, 0, 0}, {0, 1, 0}, {0.5, 0.5, std::sqrt(0.5)}}};
  const Vectors vectors = GENERATE_COPY(from_range(either({skew, dodecahedron}, {skew})));
  Problem problem = filling(vectors, xyz, 1001);
  SECTION("with a net charge") { check_both_ways(problem, sum_by_ewald(problem, 3), usual); }
  SECTION("with dipoles and separate targets") {
    problem.dipoles = random_dipoles(problem.sources.size(), 0.1);
    problem.targets = moved(samples::points("sphere", scaled(200)), 0.4);
    check_both_ways(problem, sum_by_ewald(problem, 3), usual);
  }
  SECTION("with screening") {
    const Yukawa kernel{GENERATE(from_range(either({1e-3, 3.0, 60.0}, {3.0})))};
    check_both_ways(problem, sum_by_ewald(problem, 3, kernel.kappa), usual, 1e-11, kernel);
  }
}

TEST_CASE("Any basis of a lattice gives the same sum", "[periodic][small]") {
  Problem problem = filling(skew, xyz, either(400, 60));
  problem.dipoles = random_dipoles(problem.sources.size(), 0.1);
  const Exact exact = sum_by_ewald(problem, 3);
  const Vectors other{in_basis({7, 30, 1}, skew), in_basis({-1, -4, 0}, skew),
                      in_basis({2, 7, 0}, skew)};
  problem.cell = Cell::triclinic(other);
  for (std::size_t i = 0; i < problem.sources.size(); i += 2)
    problem.sources[i] = moved({problem.sources[i]}, 1, other[i % 3])[0];
  check_both_ways(problem, exact, either(1e-5, 1e-2), 1e-10);
}

TEST_CASE("Lengths of any size keep their digits", "[periodic][small]") {
  const double scale = GENERATE(1e-70, 1e70);
  Problem problem = filling(skew, xyz, 30);
  problem.dipoles = random_dipoles(problem.sources.size(), 0.1);
  Exact exact = sum_by_ewald(problem, 3);
  for (double& x : exact.fields.potential) x /= scale;
  for (double& x : exact.fields.gradient) x /= scale * scale;
  problem.sources = moved(problem.sources, scale);
  problem.dipoles = moved(problem.dipoles, scale);
  const auto vectors = moved({skew.begin(), skew.end()}, scale);
  problem.cell = Cell::triclinic({vectors[0], vectors[1], vectors[2]});
  check_both_ways(problem, exact, either(1e-4, 1e-2));
}

TEST_CASE("Tilted slabs and wires equal the sum of their images", "[periodic]") {
  const Axes periodic = GENERATE(Axes{true, false, true}, Axes{false, true, false});
  CAPTURE(periodic);
  Problem problem = filling(skew, periodic, 400);
  problem.dipoles = random_dipoles(problem.sources.size(), 0.1);
  check_both_ways(problem, sum_by_extrapolation(formula_of(Coulomb{}), problem, 3, 8), usual, 1e-8);
  problem.charges[0] += 5;
  const Yukawa kernel{GENERATE(from_range(either({1.5, 8.0}, {8.0})))};
  check_both_ways(problem, sum_images_within(formula_of(kernel), problem, 32 / kernel.kappa, 8),
                  usual, 1e-11, kernel);
}

TEST_CASE("Oblique cells in the plane", "[periodic]") {
  const Vectors oblique{{{0.4, 1, 0}, {1.1, -0.1, 0}, {}}};
  Problem problem = filling(oblique, xy, 600, 2);
  check_both_ways(problem, sum_by_extrapolation(formula_of(Coulomb{}), problem, 2, 8), usual, 1e-8,
                  Coulomb2D{});
  problem.dipoles = random_dipoles(problem.sources.size(), 0.1, 2);
  check_both_ways(problem, sum_by_ewald(problem, 2), usual, 1e-11, Log2D{});
  problem.cell = Cell::triclinic(oblique, {false, true, false});
  check_both_ways(problem, sum_by_extrapolation(formula_of(Log2D{}), problem, 2, 8), usual, 1e-8,
                  Log2D{});
}

TEST_CASE("Sides of a thousand to one", "[periodic][slow]") {
  // So many copies of a small cell make up a long one, whose sum is then the same.
  const bool is_flat = GENERATE(from_range(either({0, 1}, {0}))) == 1;
  const Axes periodic = GENERATE(from_range(either({xyz, xy}, {xyz})));
  CAPTURE(is_flat, periodic);
  const int copies = is_flat ? 10 : either(100, 5);
  const Vectors small{{{is_flat ? 100.0 : 1, 0, 0}, {0.3, is_flat ? 100.0 : 10, 0}, {0.2, 0.4, 1}}};
  const Problem unit = filling(small, periodic, 10);
  DirectSum direct(Exec(), Coulomb{});
  const Fields of_unit = solve(direct, unit);
  if (periodic == xyz) check_within(of_unit, sum_by_ewald(unit, 3), 1e-10);

  Problem problem;
  Exact exact;
  for (int copy = 0; copy < copies * (is_flat ? copies : 1); ++copy) {
    const int row = copy / copies;
    const Point shift = in_basis({1.0 * row, 1.0 * (copy % copies), 0}, small);
    problem.sources = joined(problem.sources, moved(unit.sources, 1, shift));
    problem.charges.insert(problem.charges.end(), unit.charges.begin(), unit.charges.end());
    for (const auto part : {&Fields::potential, &Fields::gradient})
      (exact.fields.*part)
          .insert((exact.fields.*part).end(), (of_unit.*part).begin(), (of_unit.*part).end());
  }
  problem.cell = Cell::triclinic({in_basis({is_flat ? 1.0 * copies : 1, 0, 0}, small),
                                  in_basis({0, 1.0 * copies, 0}, small), small[2]},
                                 periodic);
  check_both_ways(problem, exact, usual, 1e-10);
}

TEST_CASE("Madelung's constants in primitive cells, which are summed directly",
          "[periodic][small]") {
  Plan plan(Exec(), Coulomb{}, 1e-8);
  const auto check = [&](const Vectors& vectors, const Point& anion, double constant) {
    Problem crystal({{0, 0, 0}, anion}, {1, -1});
    crystal.cell = Cell::triclinic(vectors);
    const Fields fields = solve(plan, crystal);
    const double expected = constant / std::hypot(anion[0], anion[1], anion[2]);
    CHECK(relative_error(fields.potential, {-expected, expected}) < 1e-13);
    CHECK(std::abs(plan.energy() / expected + 1) < 1e-13);
    for (const double x : fields.gradient) CHECK(std::abs(x) < 1e-13);
    CHECK(plan.report().direct);
  };
  const Vectors face_centred{{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}};
  check(face_centred, {1, 0, 0}, 1.7475645946331822);
  check(face_centred, {0.5, 0.5, 0.5}, 1.638055053388789);
  check({{{2, 0, 0}, {6, 2, 0}, {-4, 2, 2}}}, {1, 1, 1}, 1.762674773070988);
}

TEST_CASE("A clump makes the tree go below the range", "[periodic]") {
  Problem problem = filling(skew, xyz, 1200);
  for (std::size_t i = 0; i < problem.sources.size(); i += 2)
    problem.sources[i] = moved({problem.sources[i]}, i % 4 == 0 ? 0.2 : 1e-3)[0];
  const double tolerance = GENERATE(from_range(either({1e-3, 1e-7}, {1e-2})));
  if (tolerance < 1e-3) problem.dipoles = random_dipoles(problem.sources.size(), 1e-4);
  auto plan = tree_plan(tolerance, Coulomb{}, 40);
  check_plan(plan, problem, sum_by_ewald(problem, 3, 0, 20), tolerance);
}

TEST_CASE("A singular cell is refused with its cause", "[periodic][small]") {
  const auto refusal_of = [](const Vectors& vectors, const Axes& periodic = xyz) {
    return refusal([&] { Cell::triclinic(vectors, periodic); });
  };
  const Vectors flat{{{1, 2, 3}, {0.1, 0.7, 0.3}, {1.1, 2.7, 3.3}}};
  CHECK(refusal_of(flat) == Mention{"three vectors lie in one plane"});
  CHECK(refusal_of(flat, xy) == "(no exception)");
  CHECK(refusal_of({{{1, 2, 3}, {0, 1, 0}, {-2, -4, -6}}}) ==
        Mention{"vectors[0] and vectors[2] are parallel"});
  CHECK(refusal_of({{{1, 0, 0}, {}, {0, 0, 1}}}) == Mention{"vectors[1] has the length 0"});
  CHECK(refusal_of({{{1, 0, NAN}, {0, 1, 0}, {0, 0, 1}}}) == Mention{"vectors[0] has the length"});
  auto plane = tree_plan(1e-2, Log2D{});
  CHECK(refusal([&] { solve(plane, filling(skew, xy, 10, 2)); }) == Mention{"parts along z"});
}

}  // namespace
}  // namespace shiftless::tests
