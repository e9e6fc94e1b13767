// Each walk over pairs by itself, against a plain loop. Its label shows that it ran.
#include "geometry/cousin_lists.hpp"
#include "harness/boxes.hpp"
#include "harness/coupled.hpp"
#include "harness/events.hpp"
#include "mesh/short_range.hpp"
#include "pairs/pair_jobs.hpp"

namespace shiftless::tests {
namespace {

constexpr bool on_cpu = !detail::Shape<Exec>::gpu;

/// One launch over the near pairs of a tree of two levels.
class NearPairs {
 public:
  static constexpr int level = 2;

  NearPairs(bool mutual, bool in_float) : mutual_(mutual), in_float_(in_float) {}

  /// Some twins are too close for a tile's coordinates, but hide no other pair.
  Coupled problem{with_twins(samples::points("cube", either(300, 120)), 50, 3e-3)};
  std::string label = "shiftless::near_field";

  /// The last vector is compared, in as many outputs as there are.
  void check(const detail::PairKernel<Exec>& kernel, const PairOutputs& pair, int outputs,
             int vectors = 1) {
    UnitTree built(Problem(problem.all(&Source::position)), {0, level});
    const detail::Tree<Exec>& tree = built.tree;
    const detail::Quantity quantity = kernel.traits().quantity;
    detail::SourceStrengths<Exec> strengths;
    const detail::Arguments arguments = given(built.uploads, quantity, vectors);
    strengths.gather(Exec(), arguments, quantity, tree.sources().order());
    strengths.check(Exec(), arguments, tree.sources().order());
    detail::Results<Exec> results;
    const detail::Fields fields = results.clear(Exec(), strengths.view().count, vectors,
                                                {quantity, 3, outputs > 1, outputs > 2});
    detail::PairJob job{tree.points(),
                        {in_float_ ? 1e-5 : 1e-13, in_float_},
                        tree.root().length_at(level),
                        {tree.boxes(), tree.partners(), tree.near_tasks_of(level),
                         mutual_ ? tree.boxes_of(0) : detail::Range{}, are_crowded}};
    const auto run = [&] {
      for_each_group(job, kernel, strengths.view(), fields,
                     [&](const detail::PairJob& group) { kernel.sum_pairs(Exec(), group); });
    };
    detail::CousinLists<Exec> cousins;
    const Events events = events_of([&] {
      if (!of_cousins) return run();
      for (int pass = 0; pass < detail::CousinLists<Exec>::passes; ++pass) {
        cousins.make(Exec(), tree, level, pass);
        job.length = tree.root().length_at(level - 1);
        job.near = {cousins.boxes(), cousins.partners(), cousins.tasks(), {}};
        run();
      }
    });
    CHECK(events.labels.count(mutual_ && on_cpu ? label + "::mutual" : label) == 1);

    Outputs exact = sum_pairs(if_listed(pair), problem);
    exact.resize(outputs);
    Outputs found = in_given_order(fields.part(vectors - 1), built.target_order);
    found.resize(outputs);
    check_within(found, exact, in_float_ ? 1e-5 : bound_in_double);
  }

  double bound_in_double = 1e-12;
  bool are_crowded = false;
  /// The pairs are then all the others.
  bool of_cousins = false;

 private:
  [[nodiscard]] PairOutputs if_listed(const PairOutputs& pair) const {
    return [=, is_far = of_cousins](const Point& d, const Source& source, double softening) {
      const Terms terms = pair(d, source, softening);
      const Point target = moved({d}, 1, source.position)[0];
      return are_neighbours(target, source.position, level) != is_far ? terms : Terms{terms.widths};
    };
  }

  [[nodiscard]] detail::Arguments given(Uploads& uploads, detail::Quantity quantity,
                                        int vectors) const {
    detail::Arguments arguments;
    if (quantity == detail::Quantity::flow) {
      arguments.forces = uploads.array_of(problem.all(&Source::force));
    } else if (quantity == detail::Quantity::complex) {
      arguments.charges = uploads.array_of(parts_of(complex_charges(problem)), 1, 2);
    } else {
      std::vector<double> charges =
          samples::charges((vectors - 1) * static_cast<std::int64_t>(problem.sources.size()));
      for (const Source& source : problem.sources) charges.push_back(source.charge.real());
      arguments.charges =
          detail::ArrayRef::by_rows(uploads.of(charges).data(),
                                    static_cast<detail::Index>(problem.sources.size()), 1, vectors);
      if (problem.has_dipoles) arguments.dipoles = uploads.array_of(problem.all(&Source::dipole));
    }
    return arguments;
  }

  static Outputs in_given_order(const detail::Fields& fields, const std::vector<int>& order) {
    // Where a record has each output's numbers.
    using Places = std::vector<std::vector<int>>;
    const Places places = fields.parts.quantity == detail::Quantity::complex
                              ? Places{{0, 4}, {1, 5, 2, 6, 3, 7}}
                              : Places{{0}, {1, 2, 3}, {4, 9, 8, 9, 5, 7, 8, 7, 6}};
    const std::vector<double> records = downloaded(fields.values);
    Outputs outputs(fields.parts.outputs());
    for (std::size_t part = 0; part < outputs.size(); ++part) {
      const std::size_t width = places[part].size();
      outputs[part].resize(width * order.size());
      for (std::size_t i = 0; i < outputs[part].size(); ++i)
        outputs[part][order[i / width] * width + i % width] =
            records[i / width * fields.stride + places[part][i % width]];
    }
    return outputs;
  }

  bool mutual_, in_float_;
};

template <class Kernel>
void check_near(NearPairs& pairs, const Kernel& kernel, int outputs, int vectors = 1) {
  pairs.check(*detail::erase<Exec>(kernel), pair_of(kernel), outputs, vectors);
}

TEST_CASE("Near pairs, for one of their points and for both", "[components][small]") {
  const bool mutual = GENERATE(false, true);
  const bool in_float = GENERATE(false, true);
  const int outputs = GENERATE(1, 2, 3);
  CAPTURE(mutual, in_float, outputs);
  NearPairs pairs(mutual, in_float);
  check_near(pairs, Coulomb{}, outputs);
  check_near(pairs, Yukawa{3}, outputs);
  if (outputs != 2) return;
  check_near(pairs, Helmholtz{5}, outputs);
  check_near(pairs, Stokes{}, outputs);
}

TEST_CASE("Far partners, pair by pair", "[components][small]") {
  NearPairs pairs(false, GENERATE(false, true));
  pairs.of_cousins = true;
  check_near(pairs, Coulomb{}, 2);
}

TEST_CASE("Near pairs of dipoles, and of several vectors", "[components][small]") {
  NearPairs pairs(false, GENERATE(false, true));
  check_near(pairs, Coulomb{}, 2, 5);
  pairs.problem.has_dipoles = true;
  check_near(pairs, Coulomb{}, 2);
  check_near(pairs, Coulomb{}, 3);
}

TEST_CASE("Near pairs that are picked for their range, one target or one group at a time",
          "[components][small]") {
  NearPairs pairs(false, GENERATE(false, true));
  pairs.are_crowded = GENERATE(false, true);
  // Several groups in one box, next to a face. Only their own origin lets float tell them apart.
  if (pairs.are_crowded)
    pairs.problem =
        Coupled(joined(samples::points("cube", 200),
                       moved(samples::points("cube", 100, 2), 0.004, {0.245, 0.3, 0.7})));
  if (detail::PackOf<Exec, double>::width > 1)
    pairs.label += pairs.are_crowded ? "::groups" : "::in_range";
  const auto whole = detail::erase<Exec>(Coulomb{});
  const detail::Split split(whole->traits(), 0.25, 20);
  pairs.bound_in_double = 10 * split.error();
  const std::vector<double> smooth = split.smooth_part(1);
  const auto short_range = [&](double r) {
    const double x = r / split.range;
    if (x >= 1) return Derivatives{0, 0, 0};
    Derivatives result{1 / r, -1 / (r * r), 0};
    // T_i(2 x^2 - 1) is T_2i(x).
    for (std::size_t i = 0; i < smooth.size(); ++i) {
      const double degree = 2.0 * static_cast<double>(i);
      const double weight = smooth[i] / split.range;
      result.value -= weight * std::cos(degree * std::acos(x));
      result.first -=
          weight * degree * std::sin(degree * std::acos(x)) / std::sqrt(1 - x * x) / split.range;
    }
    return result;
  };
  pairs.check(detail::ShortRangeKernel(Exec(), whole->traits(), split, true),
              hessian_pair(short_range, 3), 2);
}

template <class Summation, class Kernel>
void check_walk(const char* label, Summation&& summation, const Kernel& kernel,
                const Coupled& problem, double tolerance) {
  Outputs outputs;
  CHECK(events_of([&] { outputs = solve(summation, problem); }).labels.count(label) == 1);
  check_within(outputs, sum_pairs(pair_of(kernel), problem), tolerance);
}

TEST_CASE("All pairs, and listed ones", "[components][small]") {
  Coupled problem(samples::points("cube", 70));
  problem.has_dipoles = GENERATE(false, true);
  check_walk("shiftless::direct_sum", DirectSum(Exec(), Coulomb{}), Coulomb{}, problem, 1e-13);
  problem.excluded = {{{0, 1}, {5, 1}, {69, 2}}, {0, 0.5, -1}};
  check_walk("shiftless::listed_pairs", DirectSum(Exec(), Stokes{}), Stokes{}, problem, 1e-13);
}

TEST_CASE("Coincident points, and far pairs within a softening", "[components][small]") {
  const auto cube = samples::points("cube", 100);
  Coupled problem(joined(cube, std::vector<Point>(40, {2, 2, 2})));
  const Softened softened{0.01};
  check_walk("shiftless::near_field::coincident", tree_plan(1e-2, softened, 4), softened, problem,
             1e-2);
  problem.sources.resize(cube.size());
  problem.sources[7].softening = 2;
  check_walk("shiftless::near_field::wide", tree_plan(1e-2, Spline{}, 4), Spline{}, problem, 1e-2);
}

}  // namespace
}  // namespace shiftless::tests
