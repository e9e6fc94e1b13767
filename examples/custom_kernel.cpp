// A kernel of one's own: the van der Waals attraction -1 / r^6 along a chain, which sums to
// zeta(6).
#include <cstdio>
#include <shiftless/custom_kernel.hpp>

struct VanDerWaals {
  static constexpr int dimension = 3;
  static constexpr double degree = -6;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return T(-1.0) / (r2 * r2 * r2);
  }
};

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  constexpr int atoms = 100000;
  const Kokkos::View<double* [3]> chain("chain", atoms);
  const Kokkos::View<double*> strengths("strengths", atoms);
  Kokkos::parallel_for(
      "place", atoms, KOKKOS_LAMBDA(int i) {
        chain(i, 0) = i;
        strengths(i) = 1;
      });

  shiftless::Plan plan(Kokkos::DefaultExecutionSpace(), VanDerWaals{}, 1e-5);
  plan.set_points(chain);
  plan.evaluate(strengths, shiftless::none);

  const double zeta6 = std::pow(M_PI, 6) / 945;
  const double zeta5 = 1.0369277551433699;
  std::printf("energy %.4f\n", plan.energy());
  return std::abs(plan.energy() / (zeta5 - atoms * zeta6) - 1) < 1e-5 ? 0 : 1;
}
