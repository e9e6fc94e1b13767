// Locally bilinear forms, and the paper's method on top of them.
#include <map>
#include <shiftless/bilinear_forms.hpp>
#include <shiftless/paper_method.hpp>

#include "harness/problem.hpp"

namespace shiftless::tests {

/// Nothing to do with potentials: a point's vector is made up from its index.
struct Tag {
  template <class Vector>
  KOKKOS_INLINE_FUNCTION void operator()(int point, const Vector& v) const {
    v[0] = 1;
    v[1] = point % 7 - 3;
    v[2] = point % 2;
  }
};

/// Whole numbers, so that any order of summation gives the same bits. It is not symmetric.
struct Twist {
  template <class In, class Out>
  KOKKOS_INLINE_FUNCTION void operator()(const BoxPair& pair, const In& v, const Out& l) const {
    l[0] += pair.target.level * v[1] + pair.offset[0] * v[0];
    l[1] += pair.offset[1] * v[2] - v[0];
    l[2] +=
        (pair.offset[2] + 5) * v[1] + (pair.source.center[0] > pair.target.center[0] ? v[2] : 0);
  }
};

namespace {

BoxPlace box_holding(const Point& point, const BoxPlace& root, int level) {
  BoxPlace box{level, {}, std::ldexp(root.side, -level)};
  for (int axis = 0; axis < 3; ++axis) {
    const double corner = root.center[axis] - root.side / 2;
    box.center[axis] = corner + (std::floor((point[axis] - corner) / box.side) + 0.5) * box.side;
  }
  return box;
}

/// The first boxes, from the root down, that hold the two points and are not adjacent.
std::optional<BoxPair> pair_holding(const Point& target, const Point& source, const BoxPlace& root,
                                    int depth) {
  for (int level = 2; level <= depth; ++level) {
    BoxPair pair{box_holding(target, root, level), box_holding(source, root, level), {}, 0};
    bool apart = false;
    for (int axis = 0; axis < 3; ++axis) {
      pair.offset[axis] = static_cast<int>(
          std::lround((pair.source.center[axis] - pair.target.center[axis]) / pair.target.side));
      apart = apart || std::abs(pair.offset[axis]) > 1;
    }
    if (apart) return pair;
  }
  return {};
}

TEST_CASE("The summation equals its definition", "[bilinear][small]") {
  const int dimension = GENERATE(2, 3);
  const int depth = GENERATE(1, 2, 4);
  constexpr int n = 400;
  const auto points = samples::points("plummer", n, 1, dimension);
  BilinearForms forms(Exec(), dimension, depth, 3);
  forms.set_points(to_view(points, dimension));
  const Scalars results("results", n);
  forms.sum(Tag{}, Twist{}, results);

  std::vector<double> expected(n);
  for (int i = 0; i < n; ++i) {
    std::array<double, 3> l{};
    std::array<double, 3> v{};
    for (int k = 0; k < n; ++k) {
      Tag{}(k, v.data());
      if (const auto pair = pair_holding(points[i], points[k], forms.root(), depth))
        Twist{}(*pair, v.data(), l.data());
    }
    Tag{}(i, v.data());
    expected[i] = l[0] * v[0] + l[1] * v[1] + l[2] * v[2];
  }
  CHECK(to_host(results) == expected);
  CHECK((forms.pairs() > 0) == (depth > 1));
}

TEST_CASE("Bilinear forms refuse misuse, and take no points", "[bilinear][small]") {
  CHECK(refusal([] { const BilinearForms forms(Exec(), 4, 2, 3); }) == Mention{"dimension is 4"});
  BilinearForms forms(Exec(), 3, 2, 3);
  CHECK(refusal<std::logic_error>([&] { forms.aggregate(Tag{}); }) == Mention{"set_points first"});
  forms.set_points(Table("none", 0, 3));
  CHECK(refusal<std::logic_error>([&] { forms.interact(Twist{}); }) == Mention{"aggregate first"});
  CHECK(refusal([&] { forms.sum(Tag{}, Twist{}, Scalars("results", 1)); }) ==
        Mention{"each of the 0 points"});
}

/// The factored form: each point is interpolated in its own boxes, and never in the root.
double factored_potential(const Problem& problem, std::size_t target, const BoxPlace& root,
                          int depth, int dimension, const std::vector<double>& nodes) {
  const auto spread = [&](const Point& point, const BoxPlace& box) {
    std::vector<std::pair<Point, double>> charges{{{}, 1}};
    for (int axis = 0; axis < dimension; ++axis) {
      const auto so_far = std::exchange(charges, {});
      for (const double node : nodes) {
        double weight = 1;
        for (const double other : nodes)
          weight *= other == node
                        ? 1
                        : ((point[axis] - box.center[axis]) / box.side - other) / (node - other);
        for (auto [place, charge] : so_far) {
          place[axis] = box.center[axis] + node * box.side;
          charges.emplace_back(place, charge * weight);
        }
      }
    }
    return charges;
  };
  const auto kernel = [](const Point& x, const Point& y) {
    return 1 / std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
  };
  double sum = 0;
  const Point& x = problem.sources[target];
  for (std::size_t k = 0; k < problem.sources.size(); ++k) {
    const auto pair = pair_holding(x, problem.sources[k], root, depth);
    if (!pair) {
      sum += k == target ? 0 : problem.charges[k] * kernel(x, problem.sources[k]);
      continue;
    }
    const auto of_source = spread(problem.sources[k], pair->source);
    for (const auto& [here, weight] : spread(x, pair->target)) {
      for (const auto& [there, charge] : of_source)
        sum += weight * problem.charges[k] * charge * kernel(here, there);
    }
  }
  return sum;
}

template <class Kernel>
void check_stored_matrices(const PaperOptions& options, const std::vector<double>& nodes,
                           double error) {
  constexpr int n = 150;
  constexpr int dimension = Kernel::dimension;
  const Problem problem(samples::points("cube", n, 1, dimension));
  const Table points = to_view(problem.sources, dimension);
  const Scalars potential("potential", n);
  const Table gradient("gradient", n, dimension);
  PaperMethod method(Exec(), Kernel{}, options);
  method.set_points(points);
  method.evaluate(to_view(problem.charges), potential, gradient);
  const Fields fields{to_host(potential), to_host(gradient)};
  check_within(fields, sum_exactly(Kernel{}, problem), error);

  BilinearForms same_tree(Exec(), dimension, options.depth, 1);
  same_tree.set_points(points);
  std::vector<double> factored;
  for (std::size_t i = 0; i < 10; ++i)
    factored.push_back(
        factored_potential(problem, i, same_tree.root(), options.depth, dimension, nodes));
  // One frame magnifies round-off, but it stays far below the error of the interpolation.
  CHECK(relative_error(fields.potential, factored) < 1e-8);
}

TEST_CASE("Stored matrices agree with the factored form to round-off", "[bilinear]") {
  check_stored_matrices<Coulomb>({2}, {-0.4, -0.2, 0.2, 0.4}, 3e-3);
  check_stored_matrices<Coulomb2D>({3}, {-0.4, -0.2, 0.2, 0.4}, 3e-3);
  check_stored_matrices<Coulomb>({3, Nodes::chebyshev, 3},
                                 {-std::sqrt(3.0) / 4, 0, std::sqrt(3.0) / 4}, 3e-2);
}

TEST_CASE("The paper's method refuses what will not fit, with the figure", "[bilinear][small]") {
  const Table points = to_view(samples::points("cube", 10000));
  PaperMethod method(Exec(), Coulomb{}, {3, Nodes::paper, 4, 1000000000});
  CHECK(refusal<std::length_error>([&] { method.set_points(points); }) ==
        Mention{"56448 pairs of boxes would take 1.84969 GB"});
  CHECK(refusal([] { const PaperMethod deep(Exec(), Coulomb{}, {7}); }) == Mention{"round-off"});
  CHECK(refusal([] {
          const PaperMethod five(Exec(), Coulomb{}, {3, Nodes::paper, 5});
        }) == Mention{"nodes_per_axis is 5"});
}

}  // namespace
}  // namespace shiftless::tests
