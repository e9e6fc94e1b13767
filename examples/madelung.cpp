// The Madelung constant of rock salt, from one periodic cell of eight ions.
#include <cstdio>
#include <shiftless/shiftless.hpp>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Kokkos::View<double* [3]> ions("ions", 8);
  const Kokkos::View<double*> charges("charges", 8);
  Kokkos::parallel_for(
      "place", 8, KOKKOS_LAMBDA(int i) {
        for (int axis = 0; axis < 3; ++axis) ions(i, axis) = i >> axis & 1;
        charges(i) = (i + i / 2 + i / 4) % 2 == 0 ? 1 : -1;
      });

  shiftless::Plan plan(Kokkos::DefaultExecutionSpace(), shiftless::Coulomb{}, 1e-7);
  plan.set_points(ions, shiftless::Cell::orthorhombic({2, 2, 2}));
  plan.evaluate(charges, shiftless::none);

  const double constant = -plan.energy() / 4;
  std::printf("Madelung constant %.8f\n", constant);
  return std::abs(constant / 1.7475645946331822 - 1) < 1e-7 ? 0 : 1;
}
