// The four passes one by one, against sums over points.
#include "control/parameters.hpp"
#include "harness/boxes.hpp"
#include "operators/operator_cache.hpp"
#include "passes/passes.hpp"

namespace shiftless::tests {
namespace {

/// A clump in two corners of a uniform tree, whose levels 2 and 3 have parents.
class Passes {
 public:
  static constexpr int depth = 4;
  static constexpr double tolerance = 1e-3;

  explicit Passes(int span) : cache_(Exec(), *kernel_, {tolerance, SelfCheck::never, 0, span}) {
    const auto budget = detail::Accuracy(Options{tolerance}).of_operators(kernel_->traits());
    const int order = cache_.order_for(tree.root(), tree.levels(), budget);
    operators = cache_.for_tree(detail::Ranks(), tree.root(), tree.levels(), budget, order);
    degrees = detail::Modes(3, order).degrees;
    memory.set_operators(Exec(), tree, operators);
    std::tie(expansions, scratch) = memory.lay_out(Exec(), tree, operators);
    const detail::Arguments given{built.uploads.array_of(problem.charges)};
    strengths_.gather(Exec(), given, detail::Quantity::real, tree.sources().order());
    strengths_.check(Exec(), given, tree.sources().order());
    const detail::Sources& sources = strengths_.view();
    expansions.magnitudes = *sources.magnitudes;
    aggregate(Exec(), tree, operators, sources.of_real_sum(0), expansions);
  }

  /// Of each mode of a box's frame, at one of the points.
  [[nodiscard]] std::vector<double> powers_at(detail::Box box, const Point& point) const {
    while (operators.bands.levels_below_frame(box.level) > 0) box = built.boxes[box.parent];
    std::vector<double> powers(degrees.size(), 1);
    for (std::size_t i = 0; i < 3 * powers.size(); ++i) {
      const double x = std::ldexp(box.center[i % 3].to(point[i % 3]), box.level + 1);
      powers[i / 3] *= std::pow(x, degrees[i / 3][i % 3]);
    }
    return powers;
  }

  /// Calls visit(box, its point's index, its coefficients) for all points of a level's boxes.
  template <class Visit>
  void for_each_point(int level, const Visit& visit) const {
    const std::vector<double> in_frames = downloaded(expansions.in_frames);
    for (int index = tree.boxes_of(level).begin; index < tree.boxes_of(level).end; ++index) {
      const detail::Box& box = built.boxes[index];
      for (int i = box.sources.begin; i < box.sources.end; ++i)
        visit(box, built.source_order[i], &in_frames[box.family * degrees.size()]);
    }
  }

  [[nodiscard]] double form_at(const detail::Box& box, const Point& point,
                               const double* form) const {
    const std::vector<double> powers = powers_at(box, point);
    return std::inner_product(powers.begin(), powers.end(), form, 0.0);
  }

  /// Against the potential of all that is not next to a box.
  [[nodiscard]] double error_of_forms(int level) const {
    std::vector<double> found;
    std::vector<double> exact;
    for_each_point(level, [&](const detail::Box& box, int i, const double* form) {
      const Point& x = problem.sources[i];
      found.push_back(form_at(box, x, form));
      exact.push_back(0);
      for (std::size_t j = 0; j < problem.sources.size(); ++j) {
        const Point& y = problem.sources[j];
        if (!are_neighbours(x, y, level))
          exact.back() += problem.charges[j] / std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
      }
    });
    return relative_error(found, exact);
  }

  Problem problem{joined(moved(samples::points("cube", 60), 0.45),
                         moved(samples::points("cube", 60, 2), 0.4, {0.55, 0.3, 0.6})),
                  Signs::equal};
  UnitTree built{problem, {0, depth}};
  const detail::Tree<Exec>& tree = built.tree;
  detail::FarOperators<Exec> operators;
  std::vector<detail::Degrees> degrees;
  detail::ExpansionMemory<Exec> memory;
  detail::Expansions expansions;
  detail::InteractionScratch scratch;

 private:
  std::unique_ptr<detail::AnyKernel<Exec>> kernel_ = detail::erase<Exec>(Coulomb{});
  detail::OperatorCache<Exec> cache_;
  detail::SourceStrengths<Exec> strengths_;
};

TEST_CASE("Aggregation gives each parent the moments of its points", "[components][small]") {
  const Passes passes(GENERATE(1, 3));
  for (const int level : {2, 3}) {
    std::vector<double> found(passes.expansions.in_frames.size());
    std::vector<double> exact(found.size());
    passes.for_each_point(level, [&](const detail::Box& box, int i, const double* moments) {
      const std::vector<double> powers = passes.powers_at(box, passes.problem.sources[i]);
      for (std::size_t mode = 0; mode < powers.size(); ++mode) {
        found[box.family * powers.size() + mode] = moments[mode];
        exact[box.family * powers.size() + mode] += passes.problem.charges[i] * powers[mode];
      }
    });
    CHECK(relative_error(found, exact) < 1e-12);
  }
}

TEST_CASE("Interaction gives the first forms, and accumulation hands them down",
          "[components][small]") {
  Passes passes(GENERATE(1, 3));
  for (const auto step : {detail::send_messages<Exec>, detail::receive_messages<Exec>})
    step(Exec(), passes.tree, passes.operators, passes.memory.active(), passes.scratch,
         passes.expansions);
  accumulate(Exec(), passes.tree, passes.operators, passes.expansions);
  // The first level inherits nothing.
  REQUIRE(passes.operators.bands.top == 2);
  CHECK(passes.error_of_forms(2) < Passes::tolerance);
  CHECK(passes.error_of_forms(3) < Passes::tolerance);
}

TEST_CASE("Evaluation gives any form's value and slope", "[components][small]") {
  const Passes passes(GENERATE(1, 3));
  const detail::Expansions& expansions = passes.expansions;
  detail::fill(Exec(), expansions.compressed.values, 0.0);
  detail::copy_from_host(Exec(), samples::charges(expansions.in_frames.size()).data(),
                         expansions.in_frames);
  detail::Results<Exec> results;
  const auto count = static_cast<detail::Index>(passes.problem.sources.size());
  evaluate_forms(Exec(), passes.tree, passes.operators, expansions,
                 results.clear(Exec(), count, 1, {}));

  // In the order of the tree.
  std::vector<double> exact;
  passes.for_each_point(Passes::depth - 1, [&](const detail::Box& box, int i, const double* form) {
    const Point& x = passes.problem.sources[i];
    exact.push_back(passes.form_at(box, x, form));
    for (const Point& axis : {Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}}) {
      const auto at = [&](double step) {
        return passes.form_at(box, moved({axis}, step, x)[0], form);
      };
      exact.push_back((at(1e-6) - at(-1e-6)) / 2e-6);
    }
  });
  CHECK(relative_error(downloaded(results.fields().values), exact) < 1e-8);
}

}  // namespace
}  // namespace shiftless::tests
