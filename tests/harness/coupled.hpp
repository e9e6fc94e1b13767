// Hessians, splines, waves and flows: their input, their exact sums, and the way through a plan.
#pragma once

#include "harness/molecules.hpp"

namespace shiftless::tests {

/// What a source has. Each kernel takes some of it.
struct Source {
  Point position;
  Kokkos::complex<double> charge;
  Point dipole, imaginary_dipole, force, normal;
  double softening = 0;
};

struct Coupled {
  explicit Coupled(const std::vector<Point>& points, int dimension = 3);

  std::vector<Source> sources;
  std::optional<std::vector<Point>> targets;
  Cell cell;
  /// In a flow, the dipoles are stresslets.
  bool has_dipoles = false;
  /// In open space.
  Excluded excluded;

  /// Scales the pairs of each second source with the next, and with one far along the list.
  void exclude_some();

  [[nodiscard]] std::size_t target_count() const {
    return targets ? targets->size() : sources.size();
  }
  template <class T>
  [[nodiscard]] std::vector<T> all(T Source::*member) const {
    std::vector<T> values;
    values.reserve(sources.size());
    for (const Source& source : sources) values.push_back(source.*member);
    return values;
  }
};

/// The potential, the gradient and the Hessian, or the pressure and the velocity; each target by
/// target. A complex number is two.
using Outputs = std::vector<std::vector<double>>;

/// The outputs at one target, one after the other.
struct Terms {
  std::array<int, 3> widths;
  std::array<double, 13> values{};
};

/// Of one source at this offset from it, for a target with this softening.
using PairOutputs = std::function<Terms(const Point& d, const Source& source, double softening)>;
PairOutputs hessian_pair(const Formula& formula, int dimension);
PairOutputs pair_of(Spline kernel);
PairOutputs pair_of(Helmholtz kernel);
PairOutputs pair_of(Stokes kernel);
template <class Kernel>
PairOutputs pair_of(const Kernel& kernel) {
  return hessian_pair(formula_of(kernel), Kernel::dimension);
}

/// At all targets, since a few close pairs make most of a Hessian's norm.
Outputs sum_pairs(const PairOutputs& pair, const Coupled& problem);
void check_within(const Outputs& outputs, const Outputs& exact, double tolerance);

using Waves = Kokkos::View<Kokkos::complex<double>*>;
using WaveTable = Kokkos::View<Kokkos::complex<double>**>;
Waves complex_charges(const Coupled& problem);
WaveTable complex_dipoles(const Coupled& problem);
std::vector<double> parts_of(const Waves& view);
std::vector<double> parts_of(const WaveTable& view);
Scalars real_charges(const Coupled& problem);

template <template <class, class> class Summation, class Kernel>
Outputs solve(Summation<Exec, Kernel>& summation, const Coupled& problem) {
  constexpr int dimension = Kernel::dimension;
  const auto table = [&](Point Source::*member) { return to_view(problem.all(member), dimension); };
  if constexpr (std::is_same_v<Kernel, Spline>)
    summation.set_softening(to_view(problem.all(&Source::softening)));
  if (!problem.excluded.pairs.empty()) problem.excluded.give_to(summation);
  if (problem.targets) {
    summation.set_points(table(&Source::position), to_view(*problem.targets, dimension),
                         problem.cell);
  } else {
    summation.set_points(table(&Source::position), problem.cell);
  }
  const std::size_t count = problem.target_count();
  if constexpr (std::is_same_v<Kernel, Helmholtz>) {
    const Waves potential("potential", count);
    const WaveTable gradient("gradient", count, 3);
    if (problem.has_dipoles) {
      summation.evaluate(complex_charges(problem), complex_dipoles(problem), potential, gradient);
    } else {
      summation.evaluate(complex_charges(problem), potential, gradient);
    }
    return {parts_of(potential), parts_of(gradient)};
  } else {
    const Scalars scalar("scalar", count);
    const Table vector("vector", count, dimension);
    if constexpr (std::is_same_v<Kernel, Stokes>) {
      if (problem.has_dipoles) {
        summation.evaluate_flow(table(&Source::force), table(&Source::dipole),
                                table(&Source::normal), vector, scalar);
      } else {
        summation.evaluate_flow(table(&Source::force), vector, scalar);
      }
      return {to_host(scalar), to_host(vector)};
    } else {
      const Kokkos::View<double***> hessian("hessian", count, dimension, dimension);
      if (problem.has_dipoles) {
        summation.evaluate(real_charges(problem), table(&Source::dipole), scalar, vector, hessian);
      } else {
        summation.evaluate(real_charges(problem), none, scalar, vector, hessian);
      }
      return {to_host(scalar), to_host(vector), to_host(hessian)};
    }
  }
}

/// Checks every output of a plan with a tree.
template <class Kernel>
void check_tree(const Kernel& kernel, const Coupled& problem,
                const std::vector<double>& tolerances) {
  const Outputs exact = sum_pairs(pair_of(kernel), problem);
  for (const double tolerance : tolerances) {
    CAPTURE(tolerance, problem.has_dipoles);
    auto plan = tree_plan(tolerance, kernel, 20);
    check_within(solve(plan, problem), exact, tolerance);
    CHECK((plan.report().far_pairs > 0 || tolerance == tightest_tolerance));
  }
}

inline std::vector<std::string> usual_shapes() {
  return either<std::string>({"cube", "sphere", "plummer", "line", "lattice", "clusters"},
                             {"plummer"});
}

/// The operators of a tight tolerance take seconds to build, so one shape has to do for it.
inline std::vector<double> usual_tolerances(const std::string& shape, double tight) {
  if (is_light()) return {1e-3};
  return shape == "sphere" ? std::vector{1e-3, 1e-6, tight} : std::vector{1e-3, 1e-5};
}

}  // namespace shiftless::tests
