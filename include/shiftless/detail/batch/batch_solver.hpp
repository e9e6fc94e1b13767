// The compiled side of a batch. It needs no Kokkos, so bindings use it too.
#pragma once

#include <functional>
#include <vector>

#include "shiftless/detail/solver/solver.hpp"
#include "shiftless/structure.hpp"

namespace shiftless::detail {

class BatchSolver {
 public:
  virtual ~BatchSolver() = default;
  virtual void set_points(const ArrayRef& points, const std::vector<Structure>& structures) = 0;
  virtual void evaluate(const Arguments& arguments) = 0;
  [[nodiscard]] virtual double energy(int structure, int vector) const = 0;
  [[nodiscard]] virtual std::array<std::array<double, 3>, 3> virial(int structure,
                                                                    int vector) const = 0;
};

template <class Exec>
std::unique_ptr<BatchSolver> make_batch_solver(
    const Exec& exec, std::function<std::unique_ptr<AnyKernel<Exec>>()> make_kernel,
    const Options& options);

}  // namespace shiftless::detail
