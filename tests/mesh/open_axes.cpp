// What slabs and wires do far from their points, and with a net charge.
#include "harness/cells.hpp"

namespace shiftless::tests {
namespace {

/// Far from its charges, only the mean along the periods is left. `at` takes the distance along x.
template <class Kernel, class Mean>
void check_distant_probes(const Kernel& kernel, Problem problem, double farthest, const Mean& at) {
  Exact exact;
  problem.targets.emplace();
  for (const double x : {-farthest, -9.0, 12.0, farthest / 3}) {
    problem.targets->push_back({x, 0, 0});
    const Derivatives mean = at(std::abs(x));
    exact.fields.potential.push_back(mean.value);
    exact.fields.gradient.push_back(x > 0 ? mean.first : -mean.first);
    exact.fields.gradient.resize(exact.fields.gradient.size() + Kernel::dimension - 1);
  }
  check_both_ways(problem, exact, either(1e-6, 1e-2), 1e-11, kernel);
}

TEST_CASE("A net charge has the potential of a sheet or a line", "[periodic]") {
  const double farthest = either(300, 30);
  Problem problem({{0, 0.3, 0}, {0, -0.7, 0}}, {2, 1});
  problem.cell = Cell::orthorhombic({0, 1.5, 0}, {false, true, false});
  check_distant_probes(Coulomb{}, problem, farthest, [](double r) {
    return Derivatives{-4 * std::log(r / 1.5), -4 / r, 0};
  });
  check_distant_probes(Log2D{}, problem, farthest, [](double r) {
    return Derivatives{-2 * M_PI * r, -2 * M_PI, 0};
  });
  constexpr double kappa = 1e-3;
  check_distant_probes(Yukawa{kappa}, problem, farthest, [](double r) {
    return Derivatives{4 * std::cyl_bessel_k(0, kappa * r),
                       -4 * kappa * std::cyl_bessel_k(1, kappa * r), 0};
  });
  problem.cell = Cell::triclinic({{{}, {0, 1.5, 0}, {0, 0.4, 1}}}, {false, true, true});
  check_distant_probes(Coulomb{}, problem, farthest, [](double r) {
    return Derivatives{-4 * M_PI * r, -4 * M_PI, 0};
  });
  check_distant_probes(Yukawa{kappa}, problem, farthest, [](double r) {
    const double slope = -4 * M_PI * std::exp(-kappa * r);
    return Derivatives{-slope / kappa, slope, 0};
  });
}

TEST_CASE("A slab may be neutral but for the rounding of its charges", "[periodic][small]") {
  Problem problem = filling(straight({1, 1, 0.5}), xy, 200);
  const Exact exact = sum_by_extrapolation(formula_of(Coulomb{}), problem, 3, 6);
  for (double& charge : problem.charges) charge += 1e-8;
  check_both_ways(problem, exact, 1e-3, 1e-5);
}

TEST_CASE("Weak screening does not magnify the round-off of a neutral cell", "[periodic]") {
  Problem problem = filling(skew, xyz, 600);
  const Exact exact = sum_by_ewald(problem, 3);
  // Against 1 / r, each charge also feels minus kappa times the others.
  check_both_ways(problem, exact, either(1e-6, 1e-2), 1e-9, Yukawa{1e-10});
}

}  // namespace
}  // namespace shiftless::tests
