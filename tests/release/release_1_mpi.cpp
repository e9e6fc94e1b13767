// The distributed plan of release 1. Never edit this file.
#include <shiftless/distributed_plan.hpp>

namespace release_1 {

/// Each rank holds a piece of a chain of unit charges, one apart.
bool chain_is_right(int rank, int ranks) {
  constexpr int own = 300;
  const Kokkos::View<double* [3]> points("points", own);
  const Kokkos::View<double*> charges("charges", own);
  Kokkos::parallel_for(
      "chain", own, KOKKOS_LAMBDA(int i) {
        points(i, 0) = rank * own + i;
        charges(i) = 1;
      });
  double exact = 0;
  for (int r = 1; r < own * ranks; ++r) exact += (own * ranks - r) / (1.0 * r);
  const auto is_right = [&](auto&& plan) {
    plan.prepare();
    plan.set_points(points);
    plan.evaluate(charges, shiftless::none);
    return std::abs(plan.energy() / exact - 1) < 1e-3 && plan.report().ranks == ranks;
  };
  const Kokkos::DefaultExecutionSpace exec;
  shiftless::Options options{1e-3};
  options.leaf_size = 40;
  shiftless::MpiOptions mpi_options;
  mpi_options.gpu_aware = false;
  const bool with_tolerance =
      is_right(shiftless::DistributedPlan(MPI_COMM_WORLD, exec, shiftless::Coulomb{}, 1e-3));
  return is_right(shiftless::DistributedPlan(MPI_COMM_WORLD, exec, shiftless::Coulomb{}, options,
                                             mpi_options)) &&
         with_tolerance;
}

}  // namespace release_1

int main(int argc, char** argv) {
  int rank = 0;
  int ranks = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Kokkos::initialize(argc, argv);
  const bool is_right = release_1::chain_is_right(rank, ranks);
  Kokkos::finalize();
  MPI_Finalize();
  return is_right ? 0 : 1;
}
