#include "harness/spread_charges.hpp"

namespace shiftless::tests {
namespace {

/// Structures one after the other, as a batch takes them.
struct Gathered {
  std::vector<Point> points, dipoles;
  std::vector<double> charges;
  std::vector<Structure> structures;

  explicit Gathered(const std::vector<Problem>& problems) {
    for (const Problem& problem : problems) {
      points = joined(points, problem.sources);
      dipoles = joined(dipoles, problem.dipoles);
      charges.insert(charges.end(), problem.charges.begin(), problem.charges.end());
      structures.push_back({static_cast<std::int64_t>(problem.sources.size()), problem.cell});
    }
  }
};

template <class Summation>
Outputs sum_with_virial(Summation& summation, const Gathered& given) {
  const std::size_t count = given.points.size();
  const Scalars potential("potential", count);
  const Table gradient("gradient", count, 3);
  const Kokkos::View<double***> hessian("hessian", count, 3, 3);
  if (given.dipoles.empty()) {
    summation.evaluate_with_virial(to_view(given.charges), none, potential, gradient, hessian);
  } else {
    summation.evaluate_with_virial(to_view(given.charges), to_view(given.dipoles), potential,
                                   gradient, hessian);
  }
  return {to_host(potential), to_host(gradient), to_host(hessian)};
}

std::vector<double> part_of(const std::vector<double>& all, std::size_t rows, std::size_t first,
                            std::size_t count) {
  const std::size_t width = all.size() / rows;
  return {all.data() + first * width, all.data() + (first + count) * width};
}

Problem in_cell(const std::vector<Point>& fractions, const Vectors& vectors, const Axes& periodic,
                Signs signs = Signs::mixed) {
  Problem problem(fractions, signs);
  for (Point& point : problem.sources) point = in_basis(point, vectors);
  problem.cell = Cell::triclinic(vectors, periodic);
  return problem;
}

/// Against the direct sum, whose pairs and waves go other ways, structure by structure.
template <class Kernel>
void check_batch(const Kernel& kernel, const std::vector<Problem>& problems,
                 const std::vector<double>& tolerances) {
  const Gathered all(problems);
  DirectSum direct(Exec(), kernel);
  std::vector<Batch<Exec, Kernel>> batches;
  std::vector<Outputs> results;
  for (const double tolerance : tolerances) {
    batches.emplace_back(Exec(), kernel, tolerance).set_points(to_view(all.points), all.structures);
    results.push_back(sum_with_virial(batches.back(), all));
  }
  std::size_t first = 0;
  for (int structure = 0; structure < static_cast<int>(problems.size()); ++structure) {
    const Problem& problem = problems[structure];
    direct.set_points(to_view(problem.sources), problem.cell);
    const Outputs exact = sum_with_virial(direct, Gathered({problem}));
    for (std::size_t i = 0; i < tolerances.size(); ++i) {
      CAPTURE(structure, tolerances[i]);
      Outputs own;
      for (const std::vector<double>& output : results[i])
        own.push_back(part_of(output, all.points.size(), first, problem.sources.size()));
      check_within(own, exact, tolerances[i]);
      check_virial(flat(batches[i].virial(structure)), flat(direct.virial()), tolerances[i]);
      CHECK(std::abs(batches[i].energy(structure) / direct.energy() - 1) < 10 * tolerances[i]);
    }
    first += problem.sources.size();
  }
}

TEST_CASE("Each structure of a batch keeps the tolerance", "[batch][small]") {
  const bool has_dipoles = GENERATE(false, true);
  std::vector<Problem> problems;
  std::uint64_t seed = 0;
  for (const Axes& periodic : {xyz, Axes{true, false, true}, Axes{false, true, false}, Axes{}}) {
    for (const int size : either({2, 7, 33, 150}, {3, 70})) {
      ++seed;
      Problem problem = in_cell(samples::points("cube", size, seed),
                                seed % 2 == 0 ? skew : straight({1, 1.3, 2.9}), periodic,
                                seed % 3 == 0 ? Signs::equal : Signs::mixed);
      // All lie in one another, and some outside their cells.
      problem.sources = moved(problem.sources, 1, {0.3 * static_cast<double>(seed), -2, 0});
      if (has_dipoles) problem.dipoles = random_dipoles(size, 0.1);
      problems.push_back(problem);
    }
  }
  const std::vector<double> tolerances = either({1e-2, 1e-4, 1e-7, 1e-10}, {1e-4});
  CAPTURE(has_dipoles);
  check_batch(Coulomb{}, problems, tolerances);
  for (const double kappa : either({0.01, 1.0, 3.0}, {3.0})) {
    CAPTURE(kappa);
    check_batch(Yukawa{kappa}, problems, tolerances);
  }
  for (const double sigma : either({0.02, 0.08, 0.3}, {0.08})) {
    CAPTURE(sigma);
    check_batch(Gaussian{sigma}, problems, tolerances);
  }
}

TEST_CASE("A batch agrees with Ewald's sum, and with Madelung's constant", "[batch][small]") {
  Problem salt = rock_salt(4);
  salt.cell = Cell::orthorhombic({4, 4, 4});
  const Problem melt = in_cell(samples::points("cube", 41), skew, xyz, Signs::equal);
  const Gathered all({salt, Problem(), melt});
  Batch batch(Exec(), Coulomb{}, 1e-11);
  batch.set_points(to_view(all.points), all.structures);
  const Scalars potential("potential", 105);
  const Table gradient("gradient", 105, 3);
  batch.evaluate(to_view(all.charges), none, potential, gradient);
  CHECK(std::abs(batch.energy(0) / 32 + 1.747564594633182) < 1e-11);
  CHECK(batch.energy(1) == 0);
  check_within(
      Fields{part_of(to_host(potential), 105, 64, 41), part_of(to_host(gradient), 105, 64, 41)},
      sum_by_ewald(melt, 3, 0, 41), 1e-11);
}

TEST_CASE("A batch takes what is hard for its small structures", "[batch]") {
  const Vectors cube = straight({1, 1, 1});
  Problem twins = in_cell(samples::points("cube", 30), skew, xyz);
  twins.sources[3] = twins.sources[20];
  for (int axis = 0; axis < 3; ++axis)
    twins.sources[5][axis] = twins.sources[6][axis] + 3 * skew[1][axis];
  Problem shaken = rock_salt(4);
  shaken.cell = Cell::orthorhombic({4, 4, 4});
  shaken.sources[9][0] += 1e-3;
  const std::vector<Problem> problems{
      twins,
      in_cell(samples::points("cube", either(3000, 1500)), skew, xyz),
      shaken,
      in_cell(samples::points("cube", 20), straight({0.02, 1, 1}), xyz),
      in_cell(moved(samples::points("cube", 10), 0.01), cube, xyz),
      in_cell(samples::points("cube", either(9000, 30)), cube, {})};
  const std::vector<double> tolerances = either({1e-3, 1e-8}, {1e-3});
  check_batch(Coulomb{}, problems, tolerances);
  check_batch(Gaussian{0.05}, problems, tolerances);
  check_batch(Yukawa{20}, {twins, problems[3]}, tolerances);
  // All that is left of this pair is beyond the range.
  check_batch(Yukawa{90}, {in_cell({{0, 0, 0}, {0.45, 0.4, 0.3}}, cube, xyz)}, tolerances);
}

TEST_CASE("A batch refuses by the structure, and leaves the outputs alone", "[batch][small]") {
  const Problem one(samples::points("cube", 5));
  Gathered all({one, one, one});
  Batch batch(Exec(), Coulomb{});
  const Kokkos::View<float*> potential("potential", 15);
  const auto evaluate = [&] { batch.evaluate(to_view(all.charges), none, potential, none); };
  const auto set_points = [&] { batch.set_points(to_view(all.points), all.structures); };
  CHECK(refusal<std::logic_error>(evaluate) == Mention{"set_points first"});
  set_points();
  all.charges[11] = NAN;
  CHECK(refusal(evaluate) ==
        Mention{"structure 2: an entry of the charges for its point 1 is NaN"});
  all.charges[11] = 1e60;
  CHECK(refusal<std::overflow_error>(evaluate) ==
        Mention{"structure 2: an entry of the potential"});
  CHECK(to_host(potential) == std::vector<double>(15));
  all.charges[11] = 1;
  all.points[5][2] = HUGE_VAL;
  CHECK(refusal(set_points) == Mention{"structure 1: an entry of the positions for its point 0"});
  all.structures[2].size = 6;
  CHECK(refusal(set_points) == Mention{"structure 2: its size is 6, but 5 points are left"});
  all.structures.pop_back();
  CHECK(refusal(set_points) == Mention{"the structures have 10 points, but there are 15"});

  evaluate();
  CHECK(relative_error(part_of(to_host(potential), 15, 5, 5),
                       sum_exactly(Coulomb{}, one).fields.potential) < 1e-6);
  CHECK(refusal([&] { static_cast<void>(batch.energy(3)); }) == Mention{"structure is 3"});
  CHECK(refusal<std::logic_error>([&] { static_cast<void>(batch.virial(0)); }) ==
        Mention{"asked for it"});
  CHECK(refusal([] { Batch(Exec(), Spline{}); }) == Mention{"a batch takes"});
}

}  // namespace
}  // namespace shiftless::tests
