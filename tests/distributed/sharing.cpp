// No rank does or holds much more than its share.
#include <atomic>

#include "distributed/communicator.hpp"
#include "distributed/world.hpp"
#include "geometry/root.hpp"
#include "operators/shared_loop.hpp"

namespace shiftless::tests {
namespace {

double over_ranks(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

TEST_CASE("Work and memory are shared out", "[distributed]") {
  const Problem problem(samples::points("plummer", either(40000, 20000)));
  auto plan = plan_for(1e-2);
  solve_together(plan, problem, Spread::all_on_last);
  CHECK(plan.report().work < 1.2 * over_ranks(plan.report().work, MPI_SUM) / world.size);
  auto alone = tree_plan(1e-2, Coulomb{}, 40);
  solve(alone, problem);
  // Even with so few points, whose borders are thick, no rank has nearly all of the tree.
  CHECK((world.size == 1 || 6 * plan.report().boxes < 5 * alone.report().boxes));
}

TEST_CASE("The ranks build and sum the tree that one would", "[distributed][many]") {
  const auto cube = samples::points("cube", either(5000, 600));
  std::vector<Problem> problems{
      Problem(samples::points("plummer", either(8000, 800))), Problem(cube),
      Problem(samples::points("cube", 45)), Problem(joined(cube, std::vector<Point>(900, cube[0]))),
      Problem(samples::points("sphere", either(4000, 400)), Signs::equal)};
  problems[1].targets = moved(samples::points("sphere", either(2000, 300)), 0.7, {0.6, 0, 0});
  for (std::size_t i = 0; i < either(problems.size(), std::size_t{3}); ++i) {
    CAPTURE(i);
    Options options{1e-3, SelfCheck::never, 0, 0, 40};
    options.precision = Precision::all_double;
    DistributedPlan plan(MPI_COMM_WORLD, Exec(), Coulomb{}, options);
    Plan alone(Exec(), Coulomb{}, options);
    // Far below the tolerance, so that each box must have had the same partners and operators.
    check_within(solve_together(plan, problems[i], Spread::dealt), {solve(alone, problems[i]), 1},
                 1e-6);
    CHECK(over_ranks(1.0 * plan.report().near_pairs, MPI_SUM) == alone.report().near_pairs);
    CHECK(over_ranks(plan.report().depth, MPI_MAX) == alone.report().depth);
    if (plan.report().order > 0)
      CHECK(std::abs(plan.report().estimated_error / alone.report().estimated_error - 1) < 1e-3);
  }
}

TEST_CASE("A clump across a border may be finer than the curve", "[distributed][many]") {
  const auto clump = samples::points("cube", either(2400, 400));
  // The root's centre is then at zero, where doubles tell far more levels apart than keys do.
  const std::vector<Point> corners{{0, 0, 0}, {1, 1, 1}};
  const double leaves = static_cast<double>(clump.size() + 2) / (40 / std::sqrt(8));
  const double shift = detail::place_root({{0, 0, 0}, {1, 1, 1}}, {leaves}).center[0].high;
  const double size = GENERATE(from_range(either({1e-12, 4e-18, 1e-30}, {1e-30})));
  CAPTURE(size);
  const Problem problem(joined(moved(corners, 1, {-shift, -shift, -shift}),
                               moved(clump, size, {-size / 2, -size / 2, -size / 2})));
  auto plan = plan_for(1e-3);
  check_within(solve_together(plan, problem, Spread::dealt), sum_exactly(Coulomb{}, problem, 200),
               1e-3);
  CHECK(over_ranks(plan.report().depth, MPI_MAX) > -std::log2(size));
  const auto pairs = static_cast<double>(plan.report().near_pairs);
  CHECK((world.size == 1 || pairs < 0.9 * over_ranks(pairs, MPI_SUM)));
}

TEST_CASE("Far outliers leave the work shared out", "[distributed]") {
  const auto cube = samples::points("cube", either(12000, 2000));
  std::vector<Problem> problems{Problem(joined(cube, {{1e12, 0, 0}})),
                                Problem(joined(cube, {{-3e15, 2e9, 7}, {1e7, 1e14, -1e15}})),
                                Problem(joined(cube, moved(cube, 0.5, {1e8, -3e9, 0}))),
                                Problem(moved(cube, 1e-9)), Problem(cube)};
  problems[3].sources.back() = {1, 1, 1};
  problems[4].targets = joined(moved(cube, 0.9), {{0, 0, -1e13}});
  auto plan = plan_for(1e-3);
  for (std::size_t i = 0; i < either(problems.size(), std::size_t{1}); ++i) {
    CAPTURE(i);
    check_within(solve_together(plan, problems[i], Spread::all_on_last),
                 sum_exactly(Coulomb{}, problems[i], 200), 1e-3);
    CHECK(plan.report().work < 1.3 * over_ranks(plan.report().work, MPI_SUM) / world.size);
  }
}

TEST_CASE("Long softening lengths copy only the sources within their reach", "[distributed]") {
  Problem problem(samples::points("line", either(12000, 3000)), Signs::equal);
  const std::size_t count = problem.sources.size();
  std::vector<double> short_ones(count, 1e-6);
  // Lengths that are all the same would not be sent.
  short_ones[0] = 2e-6;
  std::vector<double> of_sources = short_ones;
  std::vector<double> of_targets = short_ones;
  double copies_of_a_source = 0.2 * (world.size - 1);
  // So that its own softening shows in the potentials.
  problem.charges[5] = 0.05 * static_cast<double>(count);
  SECTION("one") { of_sources[5] = 0.008; }
  SECTION("all") { of_sources.assign(count, 0.008); }
  SECTION("one of a target") {
    problem.targets = moved(problem.sources, 1, {1e-3, 1e-3, 0});
    of_targets[7] = 0.008;
  }
  SECTION("one that reaches all points") {
    of_sources[5] = 5;
    copies_of_a_source = 2;
  }
  const auto bytes_with = [&](const auto& source_lengths, const auto& target_lengths) {
    DirectSum direct(Exec(), Spline{});
    auto plan = plan_for(1e-3, Spline{});
    direct.set_softening(to_view(source_lengths));
    plan.set_softening(to_view(own_part(source_lengths, Spread::dealt)));
    direct.set_target_softening(to_view(target_lengths));
    plan.set_target_softening(to_view(own_part(target_lengths, Spread::dealt)));
    const Fields found = solve_together(plan, problem, Spread::dealt);
    const Fields exact = solve(direct, problem);
    double worst = 0;
    for (std::size_t i = 0; i < count; ++i)
      worst = std::max(worst, std::abs(found.potential[i] / exact.potential[i] - 1));
    CHECK(worst < 1e-3);
    return over_ranks(static_cast<double>(plan.report().evaluate_bytes), MPI_SUM);
  };
  // A copy is a charge and a length.
  const double copies =
      (bytes_with(of_sources, of_targets) - bytes_with(short_ones, short_ones)) / 16;
  CHECK(copies <= copies_of_a_source * static_cast<double>(count));
}

TEST_CASE("Each rank makes its share of the operators' matrices, and gets all", "[distributed]") {
  const detail::Communicator ranks(MPI_COMM_WORLD);
  const int count = GENERATE(0, 1, 9);
  const auto matrix_of = [](int i) {
    return detail::Matrix::generate(i % 3, i,
                                    [&](int row, int column) { return i + 0.1 * row - column; });
  };
  std::atomic<int> made = 0;
  const auto all = detail::SharedLoop(detail::host_loop(Exec()), ranks).matrices(count, [&](int i) {
    ++made;
    return std::vector(i % 4, matrix_of(i));
  });
  CHECK(made <= (count + world.size - 1) / world.size);
  REQUIRE(static_cast<int>(all.size()) == count);
  for (int i = 0; i < count; ++i) {
    CHECK(static_cast<int>(all[i].size()) == i % 4);
    for (const detail::Matrix& matrix : all[i]) {
      CHECK(std::pair(matrix.rows(), matrix.columns()) == std::pair(i % 3, i));
      CHECK(matrix.values() == matrix_of(i).values());
    }
  }
}

}  // namespace
}  // namespace shiftless::tests
