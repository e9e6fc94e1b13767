#include <shiftless/shiftless.hpp>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  constexpr int n = 20000;
  const Kokkos::View<double* [3]> points("points", n);
  const Kokkos::View<double*> charges("charges", n);
  Kokkos::parallel_for(
      "place", n, KOKKOS_LAMBDA(int i) {
        points(i, 1) = i;
        charges(i) = 1;
      });
  shiftless::Plan plan(Kokkos::DefaultExecutionSpace(), shiftless::Coulomb{}, 1e-3);
  plan.set_points(points);
  plan.evaluate(charges, shiftless::none);
  double exact = 0;
  for (int distance = 1; distance < n; ++distance) exact += (n - distance) / (1.0 * distance);
  return !plan.report().direct && std::abs(plan.energy() / exact - 1) < 1e-3 ? 0 : 1;
}
