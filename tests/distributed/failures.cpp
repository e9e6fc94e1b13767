#include "distributed/communicator.hpp"
#include "distributed/world.hpp"
#include "harness/cells.hpp"

namespace shiftless::tests {
namespace {

int allocations_left = 0;  // The hook is a plain function.

/// Makes one of the library's allocations fail on the last rank.
void fail_allocation(int number) {
  allocations_left = world.rank == world.size - 1 ? number : 0;
  Kokkos::Tools::Experimental::set_allocate_data_callback(
      [](Kokkos_Profiling_SpaceHandle, const char* label, const void*, std::uint64_t) {
        if (std::string(label) == Mention{"shiftless::"} && --allocations_left == 0)
          throw std::bad_alloc();
      });
}

TEST_CASE("Whichever allocation fails on one rank, all ranks throw, and go on", "[distributed]") {
  if (world.size > 2 || is_light()) return;
  const bool in_cell = GENERATE(false, true);
  const Spread spread = in_cell ? Spread::all_on_last : Spread::dealt;
  const Problem problem =
      in_cell ? filling(skew, xyz, 100) : Problem(samples::points("plummer", 800));
  const Exact exact = in_cell ? sum_by_ewald(problem, 3) : sum_exactly(Coulomb{}, problem);
  int number = 1;
  for (;; ++number) {
    CAPTURE(in_cell, number);
    auto plan = plan_for(1e-2, Coulomb{}, SelfCheck::as_needed);
    fail_allocation(number);
    const std::string message =
        refusal<std::runtime_error>([&] { solve_together(plan, problem, spread); });
    Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr);
    if (message == "(no exception)") break;
    REQUIRE(message == Mention{"there is no memory for"});
    check_within(solve_together(plan, problem, spread), exact, 1e-2);
  }
  CHECK(number > 40);
}

TEST_CASE("So they do in the steps of a run, while others wait for messages", "[distributed]") {
  if (world.size > 3 || is_light()) return;
  const bool in_cell = GENERATE(true, false);
  Molecules water = molecules(4, skew, xyz, 0.3);
  if (!in_cell) water.problem.cell = {};
  const Holders holders = in_bricks(water.problem.sources);
  std::vector<Problem> steps(3, water.problem);
  std::vector<Exact> exact;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    advance(steps[i].sources, (in_cell ? 2e-3 : 1e-4) * static_cast<double>(i));
    exact.push_back(sum_leaving_out(steps[i], water.excluded).exact);
  }
  int number = 1;
  for (bool has_failed = true; has_failed; number += world.size - 1 + int{world.size == 1}) {
    CAPTURE(in_cell, number);
    auto plan = plan_for(1e-2, Coulomb{}, SelfCheck::as_needed);
    renumbered(water.excluded, holders.size(), holders).give_to(plan);
    fail_allocation(number);
    has_failed = false;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const auto step = [&] {
        check_within(solve_together(plan, steps[i], holders), exact[i], 1e-2);
      };
      const std::string message = refusal<std::runtime_error>(step);
      if (message == "(no exception)") continue;
      REQUIRE(message == Mention{"there is no memory for"});
      has_failed = true;
      step();
    }
    Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr);
  }
  CHECK(number > 80);
}

TEST_CASE("Messages that a failure leaves on their way reach no later call", "[distributed]") {
  const detail::Communicator ranks(MPI_COMM_WORLD);
  // The longer ones are not sent before they are received.
  const std::vector<std::int64_t> counts(world.size, GENERATE(1, 300000));
  std::vector<int> out(counts[0] * world.size);
  std::vector<int> in(out.size());
  const auto exchange = [&](int value) {
    std::fill(out.begin(), out.end(), value);
    ranks.start_exchange(out.data(), counts, in.data(), counts, sizeof(int));
  };
  for (int stage = 0; stage < 4; ++stage) {
    CAPTURE(counts[0], stage);
    const auto pass = [&](int here) {
      if (here == stage && world.rank % 2 == (world.size - 1) % 2) throw std::length_error("here");
    };
    CHECK(refusal<std::length_error>([&] {
            ranks.together([&] {
              pass(0);
              exchange(1);
              pass(1);
              ranks.wait();
              pass(2);
              exchange(2);
              ranks.wait();
              CHECK(ranks.sum(1) == world.size);
              pass(3);
            });
          }) == Mention{"here (on rank"});
    ranks.together([&] {
      exchange(3);
      ranks.wait();
    });
    CHECK(in == out);
  }
}

TEST_CASE("Ranks that make different calls are told so", "[distributed]") {
  if (world.size == 1) return;
  auto plan = plan_for(1e-2);
  const Problem problem(samples::points("cube", 300));
  CHECK(refusal<std::logic_error>([&] {
          world.rank == 0 ? plan.prepare() : plan.set_points(to_view(problem.sources));
        }) != "(no exception)");
  check_within(solve_together(plan, problem, Spread::dealt), sum_exactly(Coulomb{}, problem), 1e-2);
}

}  // namespace
}  // namespace shiftless::tests
