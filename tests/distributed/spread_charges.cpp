#include "harness/spread_charges.hpp"

#include "distributed/world.hpp"
#include "harness/near_pairs.hpp"

namespace shiftless::tests {
namespace {

/// Over all ranks.
double joint_error(const std::vector<double>& values, const std::vector<double>& exact) {
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < exact.size(); ++i)
    squares = {squares[0] + std::pow(values.at(i) - exact[i], 2), squares[1] + exact[i] * exact[i]};
  MPI_Allreduce(MPI_IN_PLACE, squares.data(), 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return std::sqrt(squares[0] / squares[1]);
}

std::vector<int> own_rows(const Holders& holders) {
  std::vector<int> rows(holders.size());
  std::iota(rows.begin(), rows.end(), 0);
  return own_part(rows, holders);
}

TEST_CASE("Spread charges, shares of the virial and active sets across ranks", "[distributed]") {
  const Axes periodic = GENERATE(from_range(either({Axes{}, xy, xyz}, {xy})));
  const bool is_compact = GENERATE(false, true);
  CAPTURE(periodic, is_compact);
  const Molecules given = molecules(either(6, 4), skew, periodic, 0.3, 0.5);
  const Problem& whole = given.problem;
  const std::size_t count = whole.sources.size();
  Holders holders = in_bricks(whole.sources);
  for (std::size_t i = 0; i < count && !is_compact; ++i)
    holders[i] = holder_of(i, Spread::none_on_first);
  const Problem own = own_problem(whole, holders);
  const std::vector<int> rows = own_rows(holders);
  const double tolerance = either(1e-4, 1e-2);

  const auto check = [&](const auto& kernel) {
    DirectSum direct(Exec(), kernel);
    given.excluded.give_to(direct);
    auto plan = plan_for(tolerance, kernel, SelfCheck::as_needed);
    renumbered(given.excluded, count, holders).give_to(plan);
    CHECK(joint_error(shares_by(plan, own), rows_of(shares_by(direct, whole), count, rows)) <
          10 * tolerance);

    const Fields all = solve(direct, whole);
    // The last rank has no active particle, unless it is alone.
    std::vector<int> active;
    std::vector<int> of_all;
    for (int i = static_cast<int>(rows.size()) - 1;
         i >= 0 && (world.rank < world.size - 1 || world.size < 3); i -= 5)
      active.push_back(i), of_all.push_back(rows[i]);
    CHECK(joint_error(evaluate_active(plan, own, active).gradient,
                      rows_of(all.gradient, count, of_all)) < tolerance);
    CHECK(refusal([&] { evaluate_active(plan, own, {world.rank == 0 ? -1 : 0}); }) ==
          Mention{"active(0) is -1"});
    CHECK(evaluate_active(plan, own, {}).potential.empty());
    plan.set_active(none);
    CHECK(joint_error(evaluate(plan, own).potential, rows_of(all.potential, count, rows)) <
          tolerance);
  };
  check(Gaussian{0.12});
  check(Spline{0.1});
  if (!is_light()) check(Gaussian{0.005}), check(Softened{0.03});
}

TEST_CASE("The pairs within a radius across ranks", "[distributed]") {
  Problem whole = filling(skew, GENERATE(Axes{}, xyz), 600);
  const bool has_targets = GENERATE(false, true);
  if (has_targets) whole.targets = moved(whole.sources, 0.5);
  Holders holders = in_bricks(whole.sources);
  for (std::size_t i = 0; i < holders.size() && has_targets; ++i)
    holders[i] = holder_of(i, Spread::none_on_first);
  const Problem own = own_problem(whole, holders);
  auto plan = plan_for(1e-2);
  solve(plan, own);

  Problem with_all_sources = own;
  with_all_sources.targets = own.target_points();
  with_all_sources.sources.clear();
  for (int rank = 0; rank < world.size; ++rank) {
    for (std::size_t i = 0; i < holders.size(); ++i) {
      if (holders[i] == rank) with_all_sources.sources.push_back(whole.sources[i]);
    }
  }
  CHECK(refusal([&] { static_cast<void>(plan.pairs_within(world.rank == 0 ? -1 : 0.2)); }) ==
        Mention{"radius is -1"});
  CHECK(plan.pairs_within(0.2) == pairs_by_loop(with_all_sources, 0.2));
}

TEST_CASE("The softening of separate targets across ranks", "[distributed]") {
  Problem whole = filling(skew, GENERATE(Axes{}, xyz), 1200);
  whole.targets = filling(skew, xyz, 90, 3, "lattice").sources;
  std::vector<double> lengths;
  for (std::size_t i = 0; i < whole.targets->size(); ++i)
    lengths.push_back(0.1 * static_cast<double>(i % 4));
  DirectSum direct(Exec(), Spline{0.01});
  direct.set_target_softening(to_view(lengths));
  auto plan = plan_for(1e-3, Spline{0.01}, SelfCheck::as_needed);
  plan.set_target_softening(to_view(own_part(lengths, Spread::none_on_first)));
  check_within(solve_together(plan, whole, Spread::none_on_first), {solve(direct, whole)}, 1e-3);
}

}  // namespace
}  // namespace shiftless::tests
