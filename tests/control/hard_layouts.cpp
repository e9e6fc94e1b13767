// The promise on seeded hard layouts, at all targets. SHIFTLESS_DRAWS=FIRST:COUNT picks the seeds.
#include <cstdio>
#include <map>

#include "harness/dice.hpp"
#include "harness/hard_draws.hpp"

namespace shiftless::tests {
namespace {

struct Tally {
  int calls = 0, by_tree = 0, worst_seed = 0;
  double worst = 0, worst_over_estimate = 0;
};

/// Plans serve one draw after another, as they would in a program, where their operators allow it.
template <class Kernel>
Plan<Exec, Kernel>& kept_plan(std::map<double, Plan<Exec, Kernel>>& plans, const Kernel& kernel,
                              double tolerance) {
  if (!std::is_empty_v<Kernel>) plans.clear();
  if (plans.count(tolerance) == 0) plans.emplace(tolerance, tree_plan(tolerance, kernel, 48));
  return plans.at(tolerance);
}

template <class Kernel>
void run_draw(Plan<Exec, Kernel>& plan, const HardDraw& draw, int seed, Tally& tally) {
  for (const HardSources& call : draw.calls) {
    ++tally.calls;
    const Fields fields =
        &call == draw.calls.data() ? solve(plan, call.problem) : evaluate(plan, call.problem);
    const double ratio = ratio_to_promise(fields, call, draw.tolerance);
    CHECK(ratio <= 1);
    tally.by_tree += int{!plan.report().direct};
    if (ratio > tally.worst) tally.worst_seed = seed;
    tally.worst = std::max(tally.worst, ratio);
    if (ratio > 0.1) {
      tally.worst_over_estimate = std::max(tally.worst_over_estimate,
                                           ratio * draw.tolerance / plan.report().estimated_error);
    }
  }
}

TEST_CASE("No hard layout misses the tolerance", "[hard]") {
  const auto [first, count] = seeds_or(either(80, 3));

  std::tuple<std::map<double, Plan<Exec, Coulomb>>, std::map<double, Plan<Exec, Yukawa>>,
             std::map<double, Plan<Exec, Softened>>, std::map<double, Plan<Exec, Coulomb2D>>,
             std::map<double, Plan<Exec, Log2D>>>
      plans;
  Tally tally;
  for (int seed = first; seed < first + count; ++seed) {
    CAPTURE(seed);
    const HardDraw draw = hard_draw(seed, either(1400, 400));
    draw.with_kernel([&](auto kernel) {
      auto& of_kernel = std::get<std::map<double, Plan<Exec, decltype(kernel)>>>(plans);
      run_draw(kept_plan(of_kernel, kernel, draw.tolerance), draw, seed, tally);
    });
  }
  std::printf(
      "%d calls, %d by a tree; worst error over tolerance %.3f (seed %d), "
      "and over the reported error %.2f\n",
      tally.calls, tally.by_tree, tally.worst, tally.worst_seed, tally.worst_over_estimate);
  // Falling back on the direct sum would pass too, and prove nothing.
  CHECK(4 * tally.by_tree >= 3 * tally.calls);
}

}  // namespace
}  // namespace shiftless::tests
