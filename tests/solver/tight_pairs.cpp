// Excluded pairs that are far closer than all others, as in core-shell and Drude models.
#include "harness/coupled.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

template <class Summation>
void check_all(Summation&& summation, const Molecules& given, const Reference& reference,
               double tolerance) {
  given.excluded.give_to(summation);
  check_within(solve(summation, given.problem), reference.exact, tolerance);
  check_virial(virial_by(summation, given.problem), reference.virial, tolerance);
}

TEST_CASE("The reference that leaves pairs out agrees with those that take them off",
          "[exclusions]") {
  auto [problem, excluded] = molecules(2, skew, xyz, 0.3, 0.5);
  problem.charges[0] = 1;
  const auto exact = [&excluded = excluded](const Problem& strained) {
    return without(sum_by_ewald(strained, 3, 0, 24), excluded, strained);
  };
  const Reference reference = sum_leaving_out(problem, excluded);
  check_within(reference.exact.fields, exact(problem), 1e-12);
  const Energy energy = [&](const Problem& strained) {
    return energy_of(strained, exact(strained));
  };
  check_virial(reference.virial, virial_by_strain(energy, problem), 1e-8);
}

TEST_CASE("Bonds of any shortness are left out", "[exclusions]") {
  const double bond = GENERATE(from_range(either({1e-2, 1e-5, 1e-10, 1e-15, 0.0}, {1e-10})));
  const Axes periodic = GENERATE(Axes{}, xyz);
  CAPTURE(bond, periodic);
  Molecules given = molecules(either(7, 4), skew, periodic, bond);
  // Neutral molecules would leave nothing.
  for (std::size_t i = 0; i < given.problem.charges.size(); i += 3)
    given.problem.charges[i] += std::sin(static_cast<double>(i * i));
  const Reference reference = sum_leaving_out(given.problem, given.excluded);
  for (std::size_t i = 0; i < given.problem.sources.size() && periodic == xyz; ++i) {
    const Point shift = in_basis({i % 3 - 1.0, i % 5 - 2.0, i % 2 * 7.0}, skew);
    given.problem.sources[i] = moved({given.problem.sources[i]}, 1, shift)[0];
  }
  for (const double tolerance : either({1e-3, 1e-6}, {1e-2}))
    check_all(tree_plan(tolerance, Coulomb{}, 60), given, reference, tolerance);
  check_all(Plan(Exec(), Coulomb{}, 1e-11), given, reference, 1e-11);
}

TEST_CASE("A pair that is left out spares its neighbours, and its other images",
          "[exclusions][small]") {
  Molecules given{filling(straight({0.02, 0.03, 0.02}), GENERATE(Axes{}, xyz), 100), {}};
  std::vector<Point>& x = given.problem.sources;
  // Twins, one of which is scaled, and a triplet of which one pair counts whole.
  x[0] = {0, 0, 0}, x[1] = {1e-100, 0, 0};
  x[2] = moved({x[3]}, 1, {0, 1e-6, 0})[0];
  x[4] = moved({x[5]}, 1, {0, 0, 1e-12})[0];
  x[6] = moved({x[5]}, 1, {1e-5, 0, 0})[0];
  given.excluded = {{{0, 1}, {2, 3}, {4, 5}, {6, 4}, {7, 8}}, {0, 1e-4, 0, 0, 0.5}};
  x[7] = moved({x[8]}, 1, {0.002, 0.001, 0})[0];
  const Reference reference = sum_leaving_out(given.problem, given.excluded);
  check_all(tree_plan(1e-4, Coulomb{}, 10), given, reference, 1e-4);
  check_all(DirectSum(Exec(), Coulomb{}), given, reference, 1e-10);
}

TEST_CASE("Leaves so small that they part a tight pair end in a refusal", "[exclusions]") {
  const Problem problem(with_twins(samples::points("cube", 10), 10, 1e-9));
  auto plan = tree_plan(1e-2, Coulomb{}, 1);
  Excluded{{{8, 9}}, {0}}.give_to(plan);
  CHECK(refusal<std::runtime_error>([&] { solve(plan, problem); }) == Mention{"round-off"});
}

TEST_CASE("All kernels leave out tight pairs, with dipoles and Hessians", "[exclusions]") {
  const double gap = GENERATE(from_range(either({1e-9, 0.0}, {1e-9})));
  CAPTURE(gap);
  Coupled problem(with_twins(samples::points("cube", either(600, 160)), 2, gap));
  problem.has_dipoles = GENERATE(false, true);
  for (std::int64_t i = 0; i < static_cast<std::int64_t>(problem.sources.size()); i += 2) {
    problem.excluded.pairs.push_back({i, i + 1});
    problem.excluded.scales.push_back(0);
    problem.sources[i].softening = 1e-8;
  }
  const auto check = [&](auto kernel) {
    auto plan = tree_plan(either(1e-4, 1e-2), kernel, 8);
    DirectSum direct(Exec(), kernel);
    const Outputs exact = sum_pairs(pair_of(kernel), problem);
    check_within(solve(plan, problem), exact, either(1e-4, 1e-2));
    check_within(solve(direct, problem), exact, 1e-11);
  };
  check(Coulomb{});
  check(Softened{1e-8});
  check(Spline{});
  check(Helmholtz{2});
  check(Stokes{});
}

TEST_CASE("In any cell, a tight pair acts as one particle with both charges", "[exclusions]") {
  const auto check = [](auto kernel, const Axes& periodic) {
    CAPTURE(periodic);
    constexpr int dimension = decltype(kernel)::dimension;
    Problem whole = filling(straight({1, 1.2, 0.9}), periodic, 200, dimension);
    whole.dipoles = random_dipoles(whole.sources.size(), 0.01, dimension);
    DirectSum direct(Exec(), kernel);
    Exact exact{solve(direct, whole), 1};

    Problem parted = whole;
    parted.sources = joined(whole.sources, moved(whole.sources, 1, {1e-13, 1e-13, 0}));
    parted.dipoles.resize(parted.sources.size());
    Excluded excluded;
    for (std::size_t i = 0; i < whole.sources.size(); ++i) {
      parted.charges[i] += 2;
      parted.charges.push_back(-2);
      excluded.pairs.push_back({static_cast<int>(i), static_cast<int>(i + whole.sources.size())});
      excluded.scales.push_back(0);
    }
    for (std::vector<double>* part : {&exact.fields.potential, &exact.fields.gradient}) {
      const std::vector<double> once = *part;
      part->insert(part->end(), once.begin(), once.end());
    }
    auto plan = tree_plan(1e-3, kernel, 30);
    excluded.give_to(plan);
    direct = DirectSum(Exec(), kernel);
    excluded.give_to(direct);
    check_within(solve(plan, parted), exact, 1e-3);
    check_within(solve(direct, parted), exact, 1e-8);
  };
  check(Coulomb{}, xy);
  check(Yukawa{3}, xyz);
  check(Log2D{}, xy);
  check(Coulomb2D{}, {true, false, false});
}

}  // namespace
}  // namespace shiftless::tests
