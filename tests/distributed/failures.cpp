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
  const Problem problem =
      in_cell ? filling(skew, xyz, 100) : Problem(samples::points("plummer", 800));
  const Exact exact = in_cell ? sum_by_ewald(problem, 3) : sum_exactly(Coulomb{}, problem);
  int number = 1;
  for (;; ++number) {
    CAPTURE(in_cell, number);
    auto plan = plan_for(1e-2, Coulomb{}, SelfCheck::first_evaluation);
    fail_allocation(number);
    const std::string message =
        refusal<std::runtime_error>([&] { solve_together(plan, problem, Spread::dealt); });
    Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr);
    if (message == "(no exception)") break;
    REQUIRE(message == Mention{"there is no memory for"});
    check_within(solve_together(plan, problem, Spread::dealt), exact, 1e-2);
  }
  CHECK(number > 40);
}

}  // namespace
}  // namespace shiftless::tests
