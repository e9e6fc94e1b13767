// Problems on the host, their exact sums, and the way through a plan and back.
#pragma once

#include <functional>
#include <optional>
#include <shiftless/shiftless.hpp>

#include "harness/catch.hpp"
#include "harness/effort.hpp"
#include "samples/views.hpp"

namespace shiftless::tests {

using samples::Exec;
using samples::Point;
using samples::relative_error;
using samples::Scalars;
using samples::Signs;
using samples::Table;
using samples::to_host;
using samples::to_view;

struct Problem {
  Problem() = default;
  Problem(std::vector<Point> sources, std::vector<double> charges);
  explicit Problem(const std::vector<Point>& sources, Signs signs = Signs::mixed);

  std::vector<Point> sources;
  std::vector<double> charges;
  std::vector<Point> dipoles;
  std::optional<std::vector<Point>> targets;
  Cell cell;

  [[nodiscard]] const std::vector<Point>& target_points() const {
    return targets ? *targets : sources;
  }
};

/// The gradient is target by target, with as many components as the kernel has dimensions.
struct Fields {
  std::vector<double> potential, gradient;
};

/// Each point becomes scale * point + shift.
std::vector<Point> moved(std::vector<Point> points, double scale, const Point& shift = {});
std::vector<Point> joined(std::vector<Point> first, const std::vector<Point>& second);
/// Random, with no component above `size`.
std::vector<Point> random_dipoles(std::size_t count, double size, int dimension = 3);
/// Moves the last point of each `step` to within `gap` of the one before it, along each axis.
std::vector<Point> with_twins(std::vector<Point> points, std::size_t step, double gap);
/// A cube of side^3 ions, one apart.
Problem rock_salt(int side);

/// A radial kernel's value and first derivatives by r, written out by hand.
struct Derivatives {
  double value, first, second, third = 0;
};

/// Takes one distance, or a block of them in a loop that the compiler can vectorise.
class Formula {
 public:
  static constexpr int block = 64;
  struct Columns {
    double r[block], value[block], first[block], second[block];
  };

  template <class Function, class = std::enable_if_t<std::is_invocable_v<Function, double>>>
  Formula(const Function& function)  // NOLINT(google-explicit-constructor)
      : of_one_(function), of_block_([function](Columns& at) {
          for (int i = 0; i < block; ++i) {
            const Derivatives f = function(at.r[i]);
            at.value[i] = f.value, at.first[i] = f.first, at.second[i] = f.second;
          }
        }) {}

  Derivatives operator()(double r) const { return of_one_(r); }
  void operator()(Columns& at) const { of_block_(at); }

 private:
  std::function<Derivatives(double r)> of_one_;
  std::function<void(Columns&)> of_block_;
};
Formula formula_of(Coulomb kernel);
Formula formula_of(Coulomb2D kernel);
Formula formula_of(Log2D kernel);
Formula formula_of(Yukawa kernel);
Formula formula_of(Softened kernel);
Formula formula_of(Gaussian kernel);

/// The potential, then the gradient.
std::array<double, 4> field_of_pair(const Formula& formula, const Point& target,
                                    const Point& source, double charge, const Point& dipole);

/// The same from the derivatives at `d`, the target minus the source.
std::array<double, 4> field_of_pair(const Derivatives& f, const Point& d, double charge,
                                    const Point& dipole);

/// Exact results at every `step`th target.
struct Exact {
  Fields fields;
  std::size_t step = 1;
  /// Of the potential and the gradient there: the norm of all pairs' terms.
  std::array<double, 2> uncancelled{};
};

/// A plain double loop that shares nothing with the library.
Exact sum_exactly(const Formula& formula, const Problem& problem, int dimension,
                  std::size_t samples = 400);

template <class Kernel>
Exact sum_exactly(const Kernel& kernel, const Problem& problem, std::size_t samples = 400) {
  return sum_exactly(formula_of(kernel), problem, Kernel::dimension, samples);
}

struct Errors {
  double potential, gradient;
};
Errors errors_of(const Fields& fields, const Exact& exact);
void check_within(const Fields& fields, const Exact& exact, double tolerance);

template <template <class, class> class Summation, class Kernel>
Fields evaluate(Summation<Exec, Kernel>& summation, const Problem& problem) {
  constexpr int dimension = Kernel::dimension;
  const Scalars potential("potential", problem.target_points().size());
  const Table gradient("gradient", problem.target_points().size(), dimension);
  if (problem.dipoles.empty()) {
    summation.evaluate(to_view(problem.charges), potential, gradient);
  } else {
    summation.evaluate(to_view(problem.charges), to_view(problem.dipoles, dimension), potential,
                       gradient);
  }
  return {to_host(potential), to_host(gradient)};
}

template <template <class, class> class Summation, class Kernel>
Fields solve(Summation<Exec, Kernel>& summation, const Problem& problem) {
  const Table sources = to_view(problem.sources, Kernel::dimension);
  if (problem.targets) {
    summation.set_points(sources, to_view(*problem.targets, Kernel::dimension), problem.cell);
  } else {
    summation.set_points(sources, problem.cell);
  }
  return evaluate(summation, problem);
}

/// A plan that builds a tree even for the few points that a test can afford.
template <class Kernel = Coulomb>
Plan<Exec, Kernel> tree_plan(double tolerance, const Kernel& kernel = {}, int leaf_size = 80) {
  Options options{tolerance};
  options.leaf_size = leaf_size;
  return {Exec(), kernel, options};
}

/// Checks the contract, and that the far field had a part in it.
template <class Kernel>
void check_plan(Plan<Exec, Kernel>& plan, const Problem& problem, const Exact& exact,
                double tolerance) {
  check_within(solve(plan, problem), exact, tolerance);
  // Only at the tightest tolerance may round-off drive a plan to the direct sum.
  CHECK((plan.report().far_pairs > 0 || tolerance == tightest_tolerance));
}

}  // namespace shiftless::tests
