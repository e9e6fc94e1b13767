// The capacitance of the unit sphere, which is 1: conjugate gradients find the charges on its
// panels that put it at potential 1.
#include <cstdio>
#include <shiftless/shiftless.hpp>

using Vector = Kokkos::View<double*>;
constexpr int panels = 10000;

double dot(const Vector& a, const Vector& b) {
  double total = 0;
  Kokkos::parallel_reduce(
      "dot", panels, KOKKOS_LAMBDA(int i, double& sum) { sum += a(i) * b(i); }, total);
  return total;
}

/// y = a x + b y
void combine(double a, const Vector& x, double b, const Vector& y) {
  Kokkos::parallel_for(
      "combine", panels, KOKKOS_LAMBDA(int i) { y(i) = a * x(i) + b * y(i); });
}

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Kokkos::View<double* [3]> centers("centers", panels);
  Kokkos::parallel_for(
      "spiral", panels, KOKKOS_LAMBDA(int i) {
        const double z = centers(i, 2) = 1 - (2.0 * i + 1) / panels;
        const double angle = i * M_PI * (3 - std::sqrt(5.0));
        centers(i, 0) = std::sqrt(1 - z * z) * std::cos(angle);
        centers(i, 1) = std::sqrt(1 - z * z) * std::sin(angle);
      });
  // A panel's effect on itself is that of a disc of its area on its centre.
  const double own_potential = std::sqrt(panels);

  shiftless::Plan plan(Kokkos::DefaultExecutionSpace(), shiftless::Coulomb{}, 1e-6);
  plan.prepare();
  plan.set_points(centers);

  const Vector charges("charges", panels);
  const Vector residual("residual", panels);
  const Vector direction("direction", panels);
  const Vector potential("potential", panels);
  Kokkos::deep_copy(residual, 1);
  double before = 1;
  for (int step = 0; step < 100 && dot(residual, residual) > 1e-10 * panels; ++step) {
    const double now = dot(residual, residual);
    combine(1, residual, now / before, direction);
    plan.evaluate(direction, potential);
    combine(own_potential, direction, 1, potential);
    const double length = now / dot(direction, potential);
    combine(length, direction, 1, charges);
    combine(-length, potential, 1, residual);
    before = now;
  }

  Kokkos::deep_copy(potential, 1);
  const double capacitance = dot(charges, potential);
  std::printf("capacitance %.5f\n", capacitance);
  // The panels themselves are good to about 0.1 / sqrt(panels).
  return std::abs(capacitance - 1) < 2e-3 && dot(residual, residual) <= 1e-10 * panels ? 0 : 1;
}
