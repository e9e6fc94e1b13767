#include "distributed/communicator.hpp"
#include "distributed/world.hpp"
#include "harness/events.hpp"
#include "harness/ewald.hpp"
#include "harness/hard_draws.hpp"
#include "support/exchange.hpp"

namespace shiftless::tests {
namespace {

TEST_CASE("Any points, however they are spread", "[distributed]") {
  auto plan = plan_for(1e-4);
  const auto cube = samples::points("cube", either(6000, 500));
  std::vector<Problem> problems{
      Problem(cube),
      Problem(samples::points("clusters", either(6000, 500))),
      Problem(samples::points("plummer", either(6000, 500)), Signs::equal),
      Problem(samples::points("line", either(3000, 300))),
      Problem(joined(cube, {{1e12, 0, 0}})),
      Problem(joined(cube, std::vector<Point>(2000, cube[0]))),
      Problem(cube)};
  problems.back().targets = moved(samples::points("sphere", either(3000, 300)), 0.7);
  for (std::size_t i = 0; i < problems.size(); ++i) {
    const Exact exact = sum_exactly(Coulomb{}, problems[i], 300);
    for (const Spread spread :
         either({Spread::dealt, Spread::all_on_last, Spread::none_on_first}, {Spread::dealt})) {
      CAPTURE(i, spread);
      check_within(solve_together(plan, problems[i], spread), exact, 1e-4);
    }
  }
}

TEST_CASE("Fewer points than ranks", "[distributed]") {
  const Problem problem(samples::points("cube", GENERATE(0, 1, 2, 3)));
  DistributedPlan automatic(MPI_COMM_WORLD, Exec(), Coulomb{}, 1e-12);
  check_within(solve_together(automatic, problem, Spread::dealt), sum_exactly(Coulomb{}, problem),
               1e-12);
  auto with_tree = plan_for(1e-3, Coulomb{}, SelfCheck::as_needed);
  check_within(solve_together(with_tree, problem, Spread::dealt), sum_exactly(Coulomb{}, problem),
               1e-3);
}

TEST_CASE("No vectors are nothing to sum or to send", "[distributed]") {
  Problem problem(samples::points("cube", 600));
  if (GENERATE(false, true)) problem.cell = Cell::orthorhombic({1, 1, 1});
  auto plan = plan_for(1e-2);
  const Fields before = solve_together(plan, problem, Spread::dealt);
  plan.evaluate(Kokkos::View<double**>("none", own_part(problem.charges, Spread::dealt).size(), 0),
                none);
  CHECK(plan.report().evaluate_bytes == 0);
  check_within(solve_together(plan, problem, Spread::dealt), {before, 1}, 1e-2);
}

TEST_CASE("Points that move in open space keep their owners' stretches", "[distributed]") {
  Problem problem(samples::points("plummer", either(6000, 1000)));
  auto plan = plan_for(1e-3);
  for (int step = 0; step < 4; ++step) {
    CAPTURE(step);
    // The last points are others altogether.
    if (step == 3) problem = Problem(samples::points("sphere", either(6000, 1000)));
    advance(problem.sources, 1e-6);
    Fields fields;
    const Events events = events_of([&] { fields = solve_together(plan, problem, Spread::dealt); });
    check_within(fields, sum_exactly(Coulomb{}, problem, 100), 1e-3);
    if (step == 1 || step == 2) CHECK(events.labels.count("shiftless::partition::sample") == 0);
  }
}

TEST_CASE("They find those owners when they come from other ranks than before",
          "[distributed][many]") {
  const Problem problem(samples::points("cube", either(4000, 600)));
  const Exact exact = sum_exactly(Coulomb{}, problem, 100);
  auto plan = plan_for(1e-3);
  check_within(solve_together(plan, problem, Spread::all_on_last), exact, 1e-3);
  for (const Holders& holders : {Holders(problem.sources.size(), 0), in_bricks(problem.sources),
                                 in_bricks(problem.sources, 1)}) {
    Fields fields;
    const Events events = events_of([&] { fields = solve_together(plan, problem, holders); });
    check_within(fields, exact, 1e-3);
    CHECK(events.labels.count("shiftless::partition::sample") == 0);
  }
}

TEST_CASE("All kernels, dipoles and periodic cells", "[distributed]") {
  const auto check = [](auto kernel, const Problem& problem, const Exact& exact) {
    auto plan = plan_for(1e-4, kernel, SelfCheck::as_needed);
    check_within(solve_together(plan, problem, Spread::dealt), exact, 1e-4);
    CHECK(plan.report().tightenings <= 1);
  };
  Problem problem(samples::points("cube", either(4000, 400)));
  check(Yukawa{5}, problem, sum_exactly(Yukawa{5}, problem));
  check(Softened{1e-3}, problem, sum_exactly(Softened{1e-3}, problem));
  problem.cell = Cell::triclinic({{{1, 0.1, 0}, {-0.2, 1, 0}, {0.3, 0.1, 1.1}}});
  problem.dipoles = random_dipoles(problem.sources.size(), 0.05);
  check(Coulomb{}, problem, sum_by_ewald(problem, 3, 0, 15));
  Problem strip(samples::points("cube", scaled(2000), 1, 2));
  strip.cell = Cell::orthorhombic({0.4, 0, 0}, {true, false, false});
  check(Log2D{}, strip, sum_by_extrapolation(formula_of(Log2D{}), strip, 2, 8));
}

TEST_CASE("A cell's clumps, separate targets and few points", "[distributed]") {
  const Spread spread =
      GENERATE(from_range(either({Spread::dealt, Spread::all_on_last}, {Spread::dealt})));
  // The clump lies across a corner of the cell.
  Problem problem(moved(samples::points("plummer", either(3001, 301)), 0.04, {0.6, 0.6, 0.6}));
  problem.cell = Cell::triclinic({{{1, 0, 0}, {0, 1, 0}, {0.1, 0, 1}}});
  auto plan = plan_for(1e-3);
  check_within(solve_together(plan, problem, spread), sum_by_ewald(problem, 3, 0, 15), 1e-3);
  problem.targets = samples::points("cube", 50);
  check_within(solve_together(plan, problem, spread), sum_by_ewald(problem, 3, 0, 15), 1e-3);
  problem.sources.resize(3);
  problem.charges.resize(3);
  DistributedPlan automatic(MPI_COMM_WORLD, Exec(), Coulomb{}, 1e-10);
  check_within(solve_together(automatic, problem, spread), sum_by_ewald(problem, 3, 0, 15), 1e-10);
  CHECK(automatic.report().direct);
}

TEST_CASE("The self-check, several vectors and the energy are those of the whole",
          "[distributed]") {
  const Problem crystal = rock_salt(either(14, 8));
  const Exact exact = sum_exactly(Coulomb{}, crystal, 3000);
  auto plan = plan_for(1e-4, Coulomb{}, SelfCheck::as_needed);
  check_within(solve_together(plan, crystal, Spread::dealt), exact, 1e-4);
  CHECK(plan.report().tightenings > 0);

  const std::vector<double> own = own_part(crystal.charges, Spread::dealt);
  std::vector<Point> multiples;
  multiples.reserve(own.size());
  for (const double q : own) multiples.push_back({q, 0, -3 * q});
  plan.evaluate(to_view(multiples), none);
  const double energy = std::inner_product(crystal.charges.begin(), crystal.charges.end(),
                                           exact.fields.potential.begin(), 0.0) /
                        2;
  CHECK(relative_error({plan.energy(0), plan.energy(1), plan.energy(2)}, {energy, 0, 9 * energy}) <
        1e-4);
}

TEST_CASE("No hard layout misses the tolerance on several ranks", "[distributed]") {
  int summed = 0;
  const int draws = either(12, 2);
  for (int seed = 0; seed < draws; ++seed) {
    CAPTURE(seed);
    const HardDraw draw = hard_draw(seed + 100 * world.size, either(1000, 300));
    draw.with_kernel([&](auto kernel) {
      auto plan = plan_for(draw.tolerance, kernel, SelfCheck::as_needed);
      const HardSources& call = draw.calls[0];
      // Several ranks have no direct sum to fall back on, and may refuse.
      const std::string outcome = refusal<std::runtime_error>([&] {
        const Fields fields = solve_together(plan, call.problem, Spread::dealt);
        CHECK(ratio_to_promise(fields, call, draw.tolerance) <= 1);
        ++summed;
      });
      CHECK((outcome == "(no exception)" || outcome == Mention{"no higher accuracy"}));
    });
  }
  CHECK(4 * summed >= 3 * draws);
}

TEST_CASE("Bad input on one rank is the same error on all", "[distributed]") {
  const bool is_last = world.rank == world.size - 1;
  CHECK(refusal([&] { plan_for(is_last ? -1 : 1e-3); }) == Mention{"tolerance is -1"});
  CHECK(refusal([&] { plan_for(1e-3, Yukawa{is_last ? -1.0 : 1.0}); }) == Mention{"kappa is -1"});
  auto plan = plan_for(1e-3);
  const Problem good(samples::points("cube", 1000));
  Problem bad = good;
  bad.sources[3][1] = NAN;
  CHECK(refusal([&] { solve_together(plan, bad, Spread::all_on_last); }) ==
        Mention{"sources(3, 1) is NaN"});
  bad = good;
  bad.charges[7] = INFINITY;
  CHECK(refusal([&] { solve_together(plan, bad, Spread::all_on_last); }) ==
        Mention{"charges(7) is infinite"});
  bad.charges.assign(1000, 1e306);
  CHECK(refusal<std::overflow_error>([&] { solve_together(plan, bad, Spread::dealt); }) ==
        Mention{"no finite double"});
  if (world.size > 1) {
    CHECK(refusal([&] { plan_for(is_last ? 1e-4 : 1e-3); }) ==
          Mention{"the ranks differ in the options"});
    bad = good;
    if (is_last) bad.cell = Cell::orthorhombic({1, 1, 1});
    CHECK(refusal([&] { solve_together(plan, bad, Spread::dealt); }) ==
          Mention{"the ranks differ in the cell"});
  }
  check_within(solve_together(plan, good, Spread::dealt), sum_exactly(Coulomb{}, good), 1e-3);
}

TEST_CASE("Messages can go through copies on the host", "[distributed]") {
  detail::Communicator communicator(MPI_COMM_WORLD, true);
  detail::Exchange<Exec> exchange(Exec(), communicator);
  const Scalars out = to_view(std::vector<double>(world.size, world.rank));
  const Scalars in("in", world.size);
  exchange.start<double>({communicator, std::vector<detail::Index>(world.size, 1)}, 1,
                         {out.data(), world.size}, {in.data(), world.size});
  exchange.wait();
  std::vector<double> expected(world.size);
  std::iota(expected.begin(), expected.end(), 0);
  CHECK(to_host(in) == expected);
}

TEST_CASE("A message may be larger than an int can count", "[huge]") {
  detail::Mail mail(MPI_COMM_WORLD);
  std::vector<std::uint64_t> words((std::size_t{1} << 28U) + 5);
  if (world.rank == 0) {
    std::iota(words.begin(), words.end(), 0);
    mail.send(words.data(), 8 * words.size(), 1);
  } else {
    mail.receive(words.data(), 8 * words.size(), 0);
  }
  CHECK(mail.wait());
  CHECK(std::accumulate(words.begin(), words.end(), std::uint64_t{0}) ==
        words.size() * (words.size() - 1) / 2);
}

}  // namespace
}  // namespace shiftless::tests
