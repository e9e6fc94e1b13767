#include "harness/hard_draws.hpp"

#include "harness/dice.hpp"
#include "harness/ewald.hpp"

namespace shiftless::tests {
namespace {

/// Points, and for each the piece that it belongs to.
struct Pieces {
  std::vector<Point> points;
  std::vector<int> piece;
};

/// Clumps, shells, lines, sheets and crystals of very different sizes, beside and within each
/// other.
Pieces draw_pieces(Dice& dice, int size, int dimension) {
  Pieces all;
  const int pieces = 1 + dice.below(4);
  for (int piece = 0; piece < pieces; ++piece) {
    const std::array<const char*, 7> shapes{"cube", "sphere",  "sphere",  "plummer",
                                            "line", "lattice", "clusters"};
    const int count = static_cast<int>(dice.between(0.3, 1) * size / pieces);
    auto points = samples::points(shapes[dice.below(7)], count, dice.below(1000), dimension);
    if (dice.one_in(6)) {
      for (Point& point : points) point[dimension - 1] *= 1e-3;
    }
    const double width =
        piece == 0 || dice.one_in(3) ? dice.between(0.3, 1) : dice.power_of_ten(-5, 0);
    Point place = dice.in_cube(dice.one_in(4) ? 5 : 1, dimension);
    // Just off an earlier piece, as a patch of dipoles is under a surface.
    if (piece > 0 && dice.one_in(2)) {
      place = moved({dice.in_cube(dice.power_of_ten(-3, -0.5), dimension)}, 1,
                    all.points[dice.below(static_cast<int>(all.points.size()))])[0];
    }
    all.points = joined(all.points, moved(points, width, place));
    all.piece.resize(all.points.size(), piece);
  }
  return all;
}

/// Each piece has a pattern and a size of its own.
void draw_strengths(Dice& dice, const Pieces& sources, int dimension, Problem& problem) {
  const bool has_dipoles = dice.one_in(3);
  problem.charges.clear();
  problem.dipoles.clear();
  for (std::size_t first = 0; first < sources.points.size();) {
    const int pattern = dice.below(has_dipoles ? 7 : 5);
    const double size = dice.one_in(2) ? 1 : dice.power_of_ten(-6, 0);
    const Point common = dice.in_cube(size, dimension);
    const int piece = sources.piece[first];
    for (; first < sources.points.size() && sources.piece[first] == piece; ++first) {
      const std::array<double, 5> charges{1, dice.between(-1, 1), first % 2 == 0 ? 1.0 : -1.0,
                                          std::sin(40 * sources.points[first][0]),
                                          dice.one_in(100) ? 1.0 : 0.0};
      problem.charges.push_back(pattern < 5 ? size * charges[pattern] : 0);
      const Point own = dice.in_cube(size, dimension);
      if (has_dipoles)
        problem.dipoles.push_back(pattern == 5 ? common : pattern == 6 ? own : Point{});
    }
  }
}

/// A plain double loop over all targets.
void draw_kernel(Dice& dice, HardDraw& draw) {
  using Kind = HardDraw::Kind;
  const std::array<Kind, 10> kinds{Kind::coulomb, Kind::coulomb,    Kind::coulomb,   Kind::coulomb,
                                   Kind::coulomb, Kind::coulomb_2d, Kind::logarithm, Kind::yukawa,
                                   Kind::yukawa,  Kind::softened};
  draw.kind = kinds[dice.below(10)];
  draw.parameter = dice.one_in(3) ? dice.power_of_ten(-5, 5) : dice.power_of_ten(0, 2);
  if (draw.kind == Kind::softened) draw.parameter = 1 / draw.parameter;
  // Kernels with a length of their own need new operators for each draw, so most are loose.
  const int digits = draw.kind == Kind::coulomb                                 ? 6
                     : draw.kind == Kind::yukawa || draw.kind == Kind::softened ? 3
                                                                                : 9;
  draw.tolerance = std::pow(10, -2 - dice.below(digits + (dice.one_in(10) ? 2 : 0)));
}

/// Each odd source becomes the twin of the one before, which alternating charges then cancel.
void pair_up(Dice& dice, int dimension, std::vector<Point>& points) {
  const Point step = dice.in_cube(dice.power_of_ten(-6, -2), dimension);
  for (std::size_t i = 1; i < points.size(); i += 2) points[i] = moved({points[i - 1]}, 1, step)[0];
}

}  // namespace

HardDraw hard_draw(int seed, int size) {
  Dice dice(seed);
  HardDraw draw;
  draw_kernel(dice, draw);
  const int dimension = draw.with_kernel([](auto kernel) { return kernel.dimension; });
  const bool is_periodic =
      draw.kind == HardDraw::Kind::coulomb && draw.tolerance > 5e-5 && dice.one_in(8);
  Pieces sources = draw_pieces(dice, is_periodic ? size / 8 : size, dimension);
  if (dice.one_in(5)) pair_up(dice, dimension, sources.points);

  Problem problem;
  problem.sources = sources.points;
  if (!dice.one_in(3)) {
    problem.targets = draw_pieces(dice, is_periodic ? size / 3 : 2 * size, dimension).points;
    // A patch of sources just off the targets leaves the error to a few of them.
    const Point anchor = (*problem.targets)[dice.below(static_cast<int>(problem.targets->size()))];
    const Point gap = dice.in_cube(dice.power_of_ten(-2.5, -0.5), dimension);
    const Point last = sources.points.back();
    const bool is_moved = dice.one_in(2);
    for (std::size_t i = 0; is_moved && i < sources.points.size(); ++i) {
      for (int axis = 0; axis < 3 && sources.piece[i] == sources.piece.back(); ++axis)
        problem.sources[i][axis] += anchor[axis] + gap[axis] - last[axis];
    }
  }
  if (is_periodic) {
    problem.cell = Cell::orthorhombic({4, 4, 4});
    for (auto* points :
         {&problem.sources, problem.targets ? &*problem.targets : &problem.sources}) {
      for (Point& point : *points) {
        for (double& x : point) x -= 4 * std::floor(x / 4);
      }
    }
  }

  const Formula formula = draw.with_kernel([](auto kernel) { return formula_of(kernel); });
  for (int call = 0; call < 2; ++call) {
    draw_strengths(dice, sources, dimension, problem);
    const std::size_t all = problem.target_points().size() + 1;
    const Exact open = sum_exactly(formula, problem, dimension, all);
    REQUIRE(std::isfinite(open.uncancelled[0] + open.uncancelled[1]));
    draw.calls.push_back({problem,
                          is_periodic ? sum_by_ewald(problem, 3, 0, all).fields : open.fields,
                          {open.uncancelled[0], open.uncancelled[1]}});
  }
  return draw;
}

double ratio_to_promise(const Fields& fields, const HardSources& call, double tolerance) {
  const auto ratio = [&](std::vector<double> Fields::*part, double uncancelled) {
    long double error = 0;
    long double norm = 0;
    for (std::size_t i = 0; i < (call.exact.*part).size(); ++i) {
      const long double exact = (call.exact.*part)[i];
      error += ((fields.*part).at(i) - exact) * ((fields.*part).at(i) - exact);
      norm += exact * exact;
    }
    const auto allowed = std::max<long double>(
        {tolerance * std::sqrt(norm), std::max(1e-3 * tolerance, 1e-12) * uncancelled, 1e-280});
    return std::isnan(error) ? HUGE_VAL : static_cast<double>(std::sqrt(error) / allowed);
  };
  return std::max(ratio(&Fields::potential, call.uncancelled.potential),
                  ratio(&Fields::gradient, call.uncancelled.gradient));
}

}  // namespace shiftless::tests
