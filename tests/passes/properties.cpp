// What must hold for any input, tried on seeded random ones.
#include <algorithm>
#include <numeric>
#include <random>

#include "harness/problem.hpp"

namespace shiftless::tests {
namespace {

const double tolerance = either(1e-5, 1e-3);

class RandomProblem {
 public:
  explicit RandomProblem(int seed) : random(seed) {
    const std::array<const char*, 4> shapes{"cube", "sphere", "plummer", "clusters"};
    problem.sources =
        samples::points(shapes[seed % 4], scaled(static_cast<int>(uniform(1000, 2500))), seed);
    problem.charges = charges(problem.sources.size());
  }

  double uniform(double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random);
  }

  std::vector<double> charges(std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) value = uniform(-1, 2);
    return values;
  }

  std::mt19937_64 random;
  Problem problem;
};

Fields combined(double a, Fields first, double b, const Fields& second) {
  for (const auto part : {&Fields::potential, &Fields::gradient}) {
    for (std::size_t i = 0; i < (first.*part).size(); ++i)
      (first.*part)[i] = a * (first.*part)[i] + b * (second.*part)[i];
  }
  return first;
}

TEST_CASE("Properties of the sum", "[properties][small]") {
  auto plan = tree_plan(tolerance);
  for (int seed = 0; seed < either(4, 1); ++seed) {
    CAPTURE(seed);
    RandomProblem sample(seed);
    const Problem& problem = sample.problem;
    const std::size_t count = problem.sources.size();
    const Fields fields = solve(plan, problem);

    {
      INFO("linearity");
      const Problem other(problem.sources, sample.charges(count));
      const double a = sample.uniform(1, 3);
      const double b = sample.uniform(1, 3);
      const Problem both(problem.sources,
                         combined(a, {problem.charges, {}}, b, {other.charges, {}}).potential);
      check_within(evaluate(plan, both), {combined(a, fields, b, evaluate(plan, other))},
                   tolerance);
    }
    {
      INFO("reciprocity");
      Problem there = problem;
      there.targets = samples::points("cube", scaled(1500), seed + 100);
      Problem back(*there.targets, sample.charges(scaled(1500)));
      back.targets = problem.sources;
      const auto work = [&](const Problem& field, const Problem& probe) {
        return std::inner_product(probe.charges.begin(), probe.charges.end(),
                                  solve(plan, field).potential.begin(), 0.0);
      };
      CHECK(relative_error({work(there, back)}, {work(back, there)}) <= 2 * tolerance);
    }
    {
      INFO("permutation");
      std::vector<std::size_t> order(count);
      std::iota(order.begin(), order.end(), 0);
      std::shuffle(order.begin(), order.end(), sample.random);
      Problem shuffled;
      Fields expected;
      for (const std::size_t i : order) {
        shuffled.sources.push_back(problem.sources[i]);
        shuffled.charges.push_back(problem.charges[i]);
        expected.potential.push_back(fields.potential[i]);
        expected.gradient.insert(expected.gradient.end(), &fields.gradient[3 * i],
                                 &fields.gradient[3 * i] + 3);
      }
      check_within(solve(plan, shuffled), {expected}, tolerance);
    }
    {
      INFO("translation");
      const Point shift{sample.uniform(-9, 9), sample.uniform(-9, 9), sample.uniform(-9, 9)};
      check_within(solve(plan, {moved(problem.sources, 1, shift), problem.charges}), {fields},
                   2 * tolerance);
    }
    {
      INFO("scaling");
      const double scale = std::pow(10, sample.uniform(-20, 20));
      Fields scaled = solve(plan, {moved(problem.sources, scale), problem.charges});
      for (double& x : scaled.potential) x *= scale;
      for (double& x : scaled.gradient) x *= scale * scale;
      check_within(scaled, {fields}, 2 * tolerance);
    }
  }
}

TEST_CASE("Points may come sorted, or sorted but for one", "[properties][small]") {
  constexpr int count = 1000;
  std::vector<Point> points(count);
  for (int i = 0; i < count; ++i) points[i] = {1.0 * i, 0.5 * i, 0.25 * i};
  auto plan = tree_plan(tolerance, Coulomb{}, 20);
  for (const int first : {0, 1, count - 1}) {
    Problem problem(points);
    std::rotate(problem.sources.begin(), problem.sources.begin() + first, problem.sources.end());
    check_plan(plan, problem, sum_exactly(Coulomb{}, problem, count), tolerance);
  }
}

}  // namespace
}  // namespace shiftless::tests
