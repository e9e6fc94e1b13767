// A program with a Kokkos of its own that uses the C library, with arrays on the host and in its
// own memory space.
#include <shiftless/shiftless.h>

#include <Kokkos_Core.hpp>

#include <array>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Kokkos::View<double*> points("points", 6);
  const Kokkos::View<double*> gradient("gradient", 6);
  const std::array<double, 2> charges{1, 4};
  std::array<double, 2> potential{};
  shiftless_plan* plan = nullptr;
  if (shiftless_initialize() != SHIFTLESS_SUCCESS ||
      shiftless_create(&plan, 3, SHIFTLESS_COULOMB, 0, 1e-6) != SHIFTLESS_SUCCESS)
    return 1;
#ifdef KOKKOS_ENABLE_CUDA
  cudaStream_t stream = nullptr;
  cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
  const Kokkos::Cuda exec(stream);
#else
  void* const stream = nullptr;
  const Kokkos::DefaultExecutionSpace exec;
#endif
  // Nothing but the library waits for this.
  Kokkos::parallel_for(
      "place", Kokkos::RangePolicy<>(exec, 5, 6), KOKKOS_LAMBDA(int i) { points(i) = 2; });
  const bool failed =
      shiftless_set_stream(plan, stream) != SHIFTLESS_SUCCESS ||
      shiftless_set_points(plan, 2, points.data(), 0, nullptr, nullptr) != SHIFTLESS_SUCCESS ||
      shiftless_evaluate(plan, 1, charges.data(), nullptr, potential.data(), gradient.data()) !=
          SHIFTLESS_SUCCESS ||
      shiftless_destroy(plan) != SHIFTLESS_SUCCESS || shiftless_finalize() != SHIFTLESS_SUCCESS;
  double slopes = 0;
  Kokkos::parallel_reduce(
      "after", 6, KOKKOS_LAMBDA(int i, double& sum) { sum += gradient(i); }, slopes);
  return !failed && std::abs(slopes - 0.75) + std::abs(potential[0] - 2) < 1e-12 ? 0 : 1;
}
