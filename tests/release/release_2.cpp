// What release 2 added to the C++ interface. Never edit this file.
#include <cstdio>
#include <shiftless/shiftless.hpp>
#ifdef RELEASE_2_WITH_MPI
#include <shiftless/distributed_plan.hpp>
#endif

namespace release_2 {

using Exec = Kokkos::DefaultExecutionSpace;
using Column = Kokkos::View<double*>;
using Table = Kokkos::View<double**>;
using Complex = Kokkos::complex<double>;
using shiftless::none;
int failures = 0;
/// Under MPI the first rank has all points.
bool has_points = true;

void expect(double value, double exact, const char* what) {
  const bool holds = !has_points || std::abs(value - exact) <= 1e-5 * std::abs(exact);
  if (!holds) std::printf("FAILED: %s is %g, not %g\n", what, value, exact);
  failures += int{!holds};
}

/// Of two particles.
template <class View, class... Extents>
View filled(std::initializer_list<typename View::value_type> values, Extents... extents) {
  View view("given", has_points ? 2 : 0, extents...);
  const auto mirror = Kokkos::create_mirror_view(view);
  const std::size_t width = view.extent(1);
  for (std::size_t i = 0; i < values.size() && has_points; ++i)
    mirror.access(i / width, i % width, 0) = values.begin()[i];
  Kokkos::deep_copy(view, mirror);
  return view;
}

template <class View>
typename View::value_type at(const View& view, int row, int column = 0, int depth = 0) {
  if (!has_points) return {};
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view).access(row, column, depth);
}

/// `make(kernel)` gives something that sums it.
template <class Make>
void check(const Make& make) {
  const auto points = filled<Table>({0, 0, 0, 0, 0, 2}, 3);
  const auto charges = filled<Column>({8, -8});
  const auto along_z = filled<Table>({0, 0, 8, 0, 0, 0}, 3);
  const auto scalar = filled<Column>({});
  const auto vector = filled<Table>({}, 3);

  auto coulomb = make(shiftless::Coulomb{});
  const auto hessian = filled<Kokkos::View<double***>>({}, 3, 3);
  coulomb.set_points(points);
  coulomb.evaluate(charges, none, scalar, vector, hessian);
  expect(at(hessian, 1, 2, 2), 2, "the Hessian");

  const shiftless::Cell cell =
      shiftless::Cell::triclinic({{{0, 0, 4}, {1, 0, 0}, {0, 1, 0}}}, {true, false, false});
  expect(cell.vector(0)[2] + cell.period(0) + cell.periodic_axes(), 9, "the cell");
  const Kokkos::View<int**, Kokkos::HostSpace> pairs("pairs", has_points ? 1 : 0, 2);
  if (has_points) pairs(0, 1) = 1;
  coulomb.set_points(points, cell);
  coulomb.set_exclusions(pairs, 0.25);
  coulomb.evaluate_with_virial(charges, scalar, vector);
  expect(coulomb.virial()[2][2], 24 - 64 * std::log(2), "the virial of a chain");
  coulomb.set_exclusions(pairs);
  coulomb.evaluate_with_virial(charges, none);
  expect(coulomb.virial(0)[2][2], 32 - 64 * std::log(2), "the virial without a pair");
  expect(1 + coulomb.report().estimated_error, 1, "one and the estimated error");

  auto spline = make(shiftless::Spline{1.0});
  spline.set_softening(filled<Column>({8, 0}));
  spline.set_points(points);
  spline.evaluate(charges, scalar);
  expect(at(scalar, 1), 2.8 - 1.0 / 3 + 9.6 / 256 - 6.4 / 1024, "the spline");

  auto helmholtz = make(shiftless::Helmholtz{M_PI / 4});
  const auto amplitude = filled<Kokkos::View<Complex*>>({});
  const auto slope = filled<Kokkos::View<Complex**>>({}, 3);
  helmholtz.set_points(points);
  helmholtz.evaluate(filled<Kokkos::View<Complex*>>({Complex(8, 0)}), amplitude, slope);
  expect(at(amplitude, 1).imag(), 4, "the wave");
  expect(at(slope, 1, 2).real(), -M_PI, "its gradient");

  auto stokes = make(shiftless::Stokes{});
  stokes.set_points(points);
  stokes.evaluate_flow(along_z, vector, scalar);
  expect(at(vector, 1, 2), 1 / M_PI, "the velocity");
  expect(at(scalar, 1), 0.5 / M_PI, "the pressure");
  stokes.evaluate_flow(none, along_z, along_z, vector, none);
  expect(at(vector, 1, 2), -12 / M_PI, "a stresslet's velocity");
}

}  // namespace release_2

int main(int argc, char** argv) {
  using release_2::Exec;
#ifdef RELEASE_2_WITH_MPI
  int rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  release_2::has_points = rank == 0;
  Kokkos::initialize(argc, argv);
  release_2::check(
      [](auto kernel) { return shiftless::DistributedPlan(MPI_COMM_WORLD, Exec(), kernel, 1e-6); });
  Kokkos::finalize();
  MPI_Finalize();
#else
  const Kokkos::ScopeGuard kokkos(argc, argv);
  release_2::check([](auto kernel) { return shiftless::Plan(Exec(), kernel, 1e-6); });
  release_2::check([](auto kernel) { return shiftless::DirectSum(Exec(), kernel); });
#endif
  return release_2::failures;
}
