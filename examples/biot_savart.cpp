// The velocity of a vortex ring. The three components of the vorticity are three charge vectors,
// and the velocity is the curl of their potentials, over 4 pi.
#include <cstdio>
#include <shiftless/shiftless.hpp>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  constexpr int n = 20000;
  const Kokkos::View<double* [3]> ring("ring", n);
  const Kokkos::View<double* [3]> vorticity("vorticity", n);
  const Kokkos::View<double* [3]> axis("axis", n);
  Kokkos::parallel_for(
      "place", n, KOKKOS_LAMBDA(int i) {
        const double step = 2 * M_PI / n;
        ring(i, 0) = std::cos(i * step);
        ring(i, 1) = std::sin(i * step);
        vorticity(i, 0) = -ring(i, 1) * step;
        vorticity(i, 1) = ring(i, 0) * step;
        axis(i, 2) = 2.0 * i / n - 1;
      });

  shiftless::Plan plan(Kokkos::DefaultExecutionSpace(), shiftless::Coulomb{}, 1e-5);
  plan.set_points(ring, axis);
  const Kokkos::View<double* [3][3]> gradient("gradient", n);
  plan.evaluate(vorticity, shiftless::none, gradient);

  // On the axis, the flow is along it, with the speed (1 + z^2)^(-3/2) / 2.
  double squared = 0;
  Kokkos::parallel_reduce(
      "compare", n,
      KOKKOS_LAMBDA(int i, double& sum) {
        const double speed = (gradient(i, 1, 0) - gradient(i, 0, 1)) / (4 * M_PI);
        const double error = 2 * speed * std::pow(1 + axis(i, 2) * axis(i, 2), 1.5) - 1;
        sum += error * error;
      },
      squared);
  std::printf("relative error of the speed %.1e\n", std::sqrt(squared / n));
  return std::sqrt(squared / n) < 1e-5 ? 0 : 1;
}
