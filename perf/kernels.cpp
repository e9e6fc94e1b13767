// `kernel_benchmark [key=value ...]` prints JSON: sums in the plane, and with a user's own kernels.
// It needs nothing of the library but its public interface, so it builds against any release.
#include <cstdio>
#include <shiftless/custom_kernel.hpp>

#include "measure.hpp"

namespace {

using namespace shiftless;
using namespace shiftless::perf;

struct InverseSquare {
  static constexpr int dimension = 3;
  static constexpr double degree = -2;

  template <class T>
  KOKKOS_INLINE_FUNCTION T radial(const T& r2) const {
    return 1 / r2;
  }
};

/// 1 / r in a medium whose axes are tilted, which has no mirror symmetry.
struct Tilted {
  static constexpr int dimension = 3;
  static constexpr double degree = -1;

  template <class T>
  KOKKOS_INLINE_FUNCTION T operator()(const Kokkos::Array<T, 3>& d) const {
    return math::rsqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2] + 0.2 * (d[0] * d[1] + d[1] * d[2]));
  }
};

template <class Kernel>
io::Json time_kernel(const char* name, const Settings& settings) {
  constexpr int dimension = Kernel::dimension;
  const samples::Table points =
      samples::to_view(samples::points(settings.shape, settings.n, 1, dimension), dimension);
  const samples::Scalars charges = samples::to_view(samples::charges(settings.n));
  const samples::Scalars potential("potential", settings.n);
  const samples::Table gradient("gradient", settings.n, dimension);
  Plan plan(Exec(), Kernel{}, settings.tolerance);
  plan.prepare();
  const double seconds = seconds_of([&] {
    plan.set_points(points);
    plan.evaluate(charges, potential, gradient);
  });
  io::Json row{{"kernel", name}, {"total_s", seconds}};
  io::add_report(row, plan.report());
  return row;
}

}  // namespace

int main(int argc, char** argv) try {
  const Settings settings = parse_settings(argc - 1, argv + 1);
  const host::Runtime runtime;
  const io::Json rows{time_kernel<Log2D>("logarithm", settings),
                      time_kernel<Coulomb2D>("1 / r in the plane", settings),
                      time_kernel<InverseSquare>("user's, radial", settings),
                      time_kernel<Tilted>("user's, without symmetry", settings)};
  std::puts(io::Json{{"benchmark", "kernels"}, {"results", rows}}.dump(1).c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
