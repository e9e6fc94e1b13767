// A Plummer sphere under its own softened gravity, stepped by leapfrog. Energy must be conserved.
#include <cstdio>
#include <random>
#include <shiftless/shiftless.hpp>

using Vectors = Kokkos::View<double* [3]>;
constexpr int stars = 8000;
constexpr double mass = 1.0 / stars;

// Isotropic, with the model's velocity dispersion at each radius.
void draw_stars(const Vectors& x, const Vectors& v) {
  const auto position = Kokkos::create_mirror_view(x);
  const auto velocity = Kokkos::create_mirror_view(v);
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  for (int i = 0; i < stars; ++i) {
    const double r = 1 / std::sqrt(std::pow(0.99 * (i + 0.5) / stars, -2.0 / 3) - 1);
    const double d[3] = {normal(random), normal(random), normal(random)};
    for (int a = 0; a < 3; ++a) {
      position(i, a) = r * d[a] / std::hypot(d[0], d[1], d[2]);
      velocity(i, a) = normal(random) / std::sqrt(6 * std::hypot(1, r));
    }
  }
  Kokkos::deep_copy(x, position);
  Kokkos::deep_copy(v, velocity);
}

void advance(const Vectors& values, const Vectors& rates, double dt) {
  Kokkos::parallel_for(
      "advance", stars, KOKKOS_LAMBDA(int i) {
        for (int a = 0; a < 3; ++a) values(i, a) += dt * rates(i, a);
      });
}

double kinetic_energy(const Vectors& v) {
  double total = 0;
  Kokkos::parallel_reduce(
      "kinetic", stars,
      KOKKOS_LAMBDA(int i, double& sum) {
        for (int a = 0; a < 3; ++a) sum += mass * v(i, a) * v(i, a) / 2;
      },
      total);
  return total;
}

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Vectors x("x", stars);
  const Vectors v("v", stars);
  const Vectors acceleration("acceleration", stars);
  const Kokkos::View<double*> masses("masses", stars);
  Kokkos::deep_copy(masses, mass);
  draw_stars(x, v);

  shiftless::Plan plan(Kokkos::DefaultExecutionSpace(), shiftless::Softened{0.05}, 1e-4);
  plan.prepare();
  // Gravity attracts: the acceleration is the gradient, and the energy is minus the plan's.
  const auto update_forces = [&] {
    plan.set_points(x);
    plan.evaluate(masses, shiftless::none, acceleration);
  };
  update_forces();
  const double start = kinetic_energy(v) - plan.energy();
  constexpr double dt = 0.02;
  for (int step = 0; step < 40; ++step) {
    advance(v, acceleration, dt / 2);
    advance(x, v, dt);
    update_forces();
    advance(v, acceleration, dt / 2);
  }
  const double drift = (kinetic_energy(v) - plan.energy()) / start - 1;
  std::printf("energy %.6f, relative drift %.1e\n", start, drift);
  return std::abs(drift) < 1e-4 ? 0 : 1;
}
