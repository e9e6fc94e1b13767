// A program with a Kokkos of its own that uses the C library.
#include <shiftless/shiftless.h>

#include <Kokkos_Core.hpp>

#include <array>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Kokkos::View<double*> before("before", 10);
  const std::array<double, 6> points{0, 0, 0, 0, 0, 2};
  const std::array<double, 2> charges{1, 4};
  std::array<double, 2> potential{};
  shiftless_plan* plan = nullptr;
  const bool failed =
      shiftless_initialize() != SHIFTLESS_SUCCESS ||
      shiftless_create(&plan, 3, SHIFTLESS_COULOMB, 0, 1e-6) != SHIFTLESS_SUCCESS ||
      shiftless_set_points(plan, 2, points.data(), 0, nullptr, nullptr) != SHIFTLESS_SUCCESS ||
      shiftless_evaluate(plan, 1, charges.data(), nullptr, potential.data(), nullptr) !=
          SHIFTLESS_SUCCESS ||
      shiftless_destroy(plan) != SHIFTLESS_SUCCESS || shiftless_finalize() != SHIFTLESS_SUCCESS;
  int count = 0;
  Kokkos::parallel_reduce(
      "after", 10, KOKKOS_LAMBDA(int i, int& sum) { sum += before(i) == 0 ? 1 : 0; }, count);
  return failed || count != 10 || std::abs(potential[0] - 2) > 1e-12 ? 1 : 0;
}
