// What Hessians, flows, waves and splines cost, over the Coulomb sum with its gradient.
#include "benchmarks.hpp"

namespace shiftless::perf {

io::Json time_quantities(const Settings& settings) {
  const std::int64_t n = settings.n;
  const Particles particles("cube", n);
  const Kokkos::View<double***> hessian("hessian", n, 3, 3);
  const samples::Table forces = samples::to_view(samples::points("sphere", n, 2));
  const samples::Table strengths = samples::to_view(samples::points("sphere", n, 3, 2), 2);
  const Kokkos::View<Kokkos::complex<double>*> amplitudes("amplitudes", n);
  const auto on_host = Kokkos::create_mirror_view(amplitudes);
  const std::vector<double> parts = samples::to_host(strengths);
  for (std::int64_t i = 0; i < n; ++i)
    on_host(i) = Kokkos::complex<double>(parts[2 * i], parts[2 * i + 1]);
  Kokkos::deep_copy(amplitudes, on_host);
  const Kokkos::View<Kokkos::complex<double>*> wave("wave", n);
  const Kokkos::View<Kokkos::complex<double>**> slope("slope", n, 3);
  // About the distance of the 32nd neighbour, which varies by 6 % among random points.
  std::vector<double> lengths;
  for (const samples::Point& random : samples::points("cube", n, 4))
    lengths.push_back(std::cbrt(32 / (4 * M_PI / 3 * static_cast<double>(n))) *
                      (0.9 + 0.2 * random[0]));

  Plan coulomb(Exec(), Coulomb{}, settings.tolerance);
  Plan tides(Exec(), Coulomb{}, settings.tolerance);
  Plan stokes(Exec(), Stokes{}, settings.tolerance);
  Plan helmholtz(Exec(), Helmholtz{2 * 2 * M_PI}, settings.tolerance);
  Plan spline(Exec(), Spline{}, settings.tolerance);
  spline.set_softening(samples::to_view(lengths));
  const std::vector<std::function<void()>> works{
      [&] { particles.sum_with(coulomb); },
      [&] {
        tides.set_points(particles.points);
        tides.evaluate(particles.charges, none, particles.potential, particles.gradient, hessian);
      },
      [&] {
        stokes.set_points(particles.points);
        stokes.evaluate_flow(forces, particles.gradient, particles.potential);
      },
      [&] {
        helmholtz.set_points(particles.points);
        helmholtz.evaluate(amplitudes, wave, slope);
      },
      [&] { particles.sum_with(spline); }};
  const std::vector<double> first = in_turns(1, works);
  const std::vector<double> later = in_turns(settings.rounds, works);

  const std::array names{"Coulomb", "Hessian", "Stokes", "Helmholtz, two wavelengths", "spline"};
  const std::array reports{coulomb.report(), tides.report(), stokes.report(), helmholtz.report(),
                           spline.report()};
  io::Json rows;
  for (std::size_t i = 0; i < works.size(); ++i) {
    rows.push_back({{"case", names[i]},
                    {"first_s", first[i]},
                    {"total_s", later[i]},
                    {"over_coulomb", later[i] / later[0]}});
    io::add_report(rows.back(), reports[i]);
  }
  return rows;
}

}  // namespace shiftless::perf
