// The operators for boxes of one size, in the execution space's memory.
#pragma once

#include "operators/family_operators.hpp"
#include "support/panel_matrix.hpp"

namespace shiftless::detail {

/// The shared basis as kernels see it.
struct BasisTables {
  /// Between a box's own modes and the functions, by rank.
  PanelMatrix to_functions, to_modes;
  /// One for each function.
  Span<const double> inverse_norms;
};

template <class Exec>
class LevelOperators {
 public:
  /// They are made in the level's `own` modes, and applied to those of the frames, which include
  /// them.
  LevelOperators(const Exec& exec, const BoxKernel& kernel, const Modes& own,
                 const Modes& of_frames, const ErrorBudget& budget, const SharedLoop& parallel)
      : kernel_(kernel),
        budget_(budget),
        basis_(kernel, own, budget.shared_basis, kernel.is_decayed(), parallel),
        families_(exec, factor_channels(kernel, basis_, own, budget, parallel), basis_,
                  budget.float_limit) {
    std::vector<ScatteredBlock> blocks = basis_.blocks();
    for (ScatteredBlock& block : blocks) {
      for (int& mode : block.rows) mode = of_frames.index_of(own.degrees[mode]);
    }
    to_modes_.upload(exec, blocks);
    for (ScatteredBlock& block : blocks)
      block = {transposed(block.values), block.columns, block.rows};
    to_functions_.upload(exec, blocks);
    std::vector<double> inverse_norms(basis_.size());
    for (int rank = 0; rank < basis_.size(); ++rank) inverse_norms[rank] = 1 / basis_.norm(rank);
    inverse_norms_.upload(exec, inverse_norms);
  }

  [[nodiscard]] const BoxKernel& kernel() const { return kernel_; }
  [[nodiscard]] const ErrorBudget& budget() const { return budget_; }
  [[nodiscard]] const SharedBasis& basis() const { return basis_; }
  /// The unit of the kernel's shape in which the operators are given.
  [[nodiscard]] double magnitude() const { return kernel_.magnitude(); }
  [[nodiscard]] const FamilyOperators<Exec>& families() const { return families_; }
  [[nodiscard]] BasisTables tables() const {
    return {to_functions_.matrix(), to_modes_.matrix(), inverse_norms_.span()};
  }

 private:
  BoxKernel kernel_;
  ErrorBudget budget_;
  SharedBasis basis_;
  FamilyOperators<Exec> families_;
  PanelMatrixStore<Exec> to_modes_, to_functions_;
  Buffer<Exec, double> inverse_norms_{"shiftless::operators::inverse_norms"};
};

}  // namespace shiftless::detail
