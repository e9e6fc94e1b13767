// The promise of plans that serve one run of matter after another, at all particles.
// SHIFTLESS_DRAWS=FIRST:COUNT picks the seeds, each of which is a run of six frames.
#include <cstdio>
#include <map>

#include "harness/hard_draws.hpp"
#include "harness/matter.hpp"
#include "harness/strain.hpp"

namespace shiftless::tests {
namespace {

struct Frames {
  int all = 0, by_tree = 0, unsampled = 0, virials = 0;
  double worst = 0, worst_virial = 0;
};

void check_frame(Plan<Exec, Coulomb>& plan, double tolerance, Matter& matter, Dice& dice,
                 Frames& frames) {
  auto [problem, excluded] = matter.next();
  const auto [exact, virial] = sum_leaving_out(problem, excluded);
  // That rounds the positions, by more than a tight tolerance would forgive.
  if (tolerance > 1e-7 && dice.one_in(3)) matter.scatter(problem);
  Excluded{}.give_to(plan);
  plan.set_points(to_view(problem.sources), problem.cell);
  excluded.give_to(plan);
  const double ratio =
      ratio_to_promise(evaluate(plan, problem),
                       {{}, exact.fields, {exact.uncancelled[0], exact.uncancelled[1]}}, tolerance);
  CHECK(ratio <= 1);
  ++frames.all;
  frames.by_tree += int{!plan.report().direct};
  frames.unsampled += int{!plan.report().direct && !plan.report().sampled_gradient_error};
  frames.worst = std::max(frames.worst, ratio);
  if (!dice.one_in(2)) return;
  plan.evaluate_with_virial(to_view(problem.charges), none);
  check_virial(flat(plan.virial()), virial, tolerance);
  ++frames.virials;
  frames.worst_virial =
      std::max(frames.worst_virial, relative_error(flat(plan.virial()), virial) / tolerance);
}

TEST_CASE("No frame misses the tolerance, whatever the plan summed before", "[changing]") {
  std::map<double, Plan<Exec, Coulomb>> plans;
  Frames frames;
  const auto [first, count] = seeds_or(either(16, 1));
  for (int seed = first; seed < first + count; ++seed) {
    Dice dice(~seed);
    const double tolerance = std::pow(10, -2 - dice.below(either(dice.one_in(5) ? 8 : 5, 1)));
    // Small leaves give a clump its far field.
    const bool is_deep = tolerance > 5e-5 && dice.one_in(2);
    auto& plan = plans
                     .try_emplace(is_deep ? -tolerance : tolerance,
                                  tree_plan(tolerance, Coulomb{}, is_deep ? 40 : 0))
                     .first->second;
    plan.prepare();
    Matter matter(seed, either(1200, 200));
    for (int frame = 0; frame < either(6, 3); ++frame) {
      CAPTURE(seed, frame, tolerance);
      CHECK_NOTHROW(check_frame(plan, tolerance, matter, dice, frames));
    }
  }
  std::printf(
      "%d frames, %d by a tree, %d of them unsampled; worst error over tolerance %.3f, and of %d "
      "virials %.3f\n",
      frames.all, frames.by_tree, frames.unsampled, frames.worst, frames.virials,
      frames.worst_virial);
  CHECK(3 * frames.by_tree >= 2 * frames.all);
}

}  // namespace
}  // namespace shiftless::tests
