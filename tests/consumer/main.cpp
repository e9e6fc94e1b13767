#include "sums.hpp"

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const consumer::Points chain("chain", consumer::count);
  const consumer::Values ones("ones", consumer::count);
  Kokkos::parallel_for(
      "place", consumer::count, KOKKOS_LAMBDA(int i) {
        chain(i, 1) = i;
        ones(i) = 1;
      });
  const bool in_first = consumer::all_are_right(chain, ones);
  return in_first && consumer::all_are_right_in_second_unit(chain, ones) ? 0 : 1;
}
