// The operators for boxes of one size, in the execution space's memory.
#pragma once

#include "operators/low_rank.hpp"
#include "support/buffer.hpp"
#include "support/gemm.hpp"
#include "tree/offsets.hpp"

namespace shiftless::detail {

/// Where an offset's two matrices are, and their sizes with the rows padded.
struct OffsetFactors {
  Offset offset;
  Index right, left;
  int source_length, rank, padded_rank, target_length;
};

template <class Real>
struct FactorTables {
  Span<const OffsetFactors> offsets;
  Span<const Real> values;
  int greatest_rank = 0;
};

/// The factors of all offsets in one precision.
template <class Exec, class Real>
class FactorStore {
 public:
  void upload(const Exec& exec, const std::vector<Interaction>& interactions,
              Factors Interaction::*part, const SharedBasis& basis, const KernelTraits& traits) {
    const bool mirror_symmetric = traits.mirror_symmetric;
    const int dimension = traits.dimension;
    constexpr int width = PackOf<Exec, Real>::width;
    std::vector<OffsetFactors> offsets;
    Index size = 0;
    for (int index = 0; index < Offset::count; ++index) {
      const Offset offset = Offset::at(index);
      const auto& [left, right] = interactions[original(offset, mirror_symmetric)].*part;
      const int rank = right.rows();
      if (rank == 0) continue;
      const int padded_rank = round_up(rank, width);
      const Index left_at = size + Index{padded_rank} * right.columns();
      offsets.push_back({offset, size, left_at, right.columns(), rank, padded_rank,
                         round_up(left.rows(), width)});
      mean_flops_ +=
          2.0 * rank * (left.rows() + right.columns()) * fraction_that_reach(offset, dimension);
      size = left_at + Index{offsets.back().target_length} * rank;
      tables_.greatest_rank = greater(tables_.greatest_rank, padded_rank);
    }

    std::vector<Real> values(size);
    std::vector<int> sign(basis.size());
    for (const OffsetFactors& f : offsets) {
      const auto& [left, right] = interactions[original(f.offset, mirror_symmetric)].*part;
      const int mirror = int{f.offset.x < 0} + 2 * int{f.offset.y < 0} + 4 * int{f.offset.z < 0};
      for (int i = 0; i < basis.size(); ++i) sign[i] = mirror_symmetric ? basis.sign(i, mirror) : 1;
      for (int j = 0; j < right.columns(); ++j) {
        Real* column = &values[f.right + Index{j} * f.padded_rank];
        for (int r = 0; r < f.rank; ++r) column[r] = static_cast<Real>(right(r, j) * sign[j]);
      }
      for (int r = 0; r < f.rank; ++r) {
        Real* column = &values[f.left + Index{r} * f.target_length];
        for (int i = 0; i < left.rows(); ++i) column[i] = static_cast<Real>(left(i, r) * sign[i]);
      }
    }
    tables_.offsets = offsets_.upload(exec, offsets);
    tables_.values = values_.upload(exec, values);
  }

  [[nodiscard]] const FactorTables<Real>& tables() const { return tables_; }
  [[nodiscard]] bool empty() const { return tables_.offsets.empty(); }
  /// For one pair of boxes in a full tree, padding left out.
  [[nodiscard]] double mean_flops() const { return mean_flops_; }

 private:
  /// Half of all boxes reach an offset of 3 along an axis.
  static double fraction_that_reach(Offset offset, int dimension) {
    const int threes = std::abs(offset.x) / 3 + std::abs(offset.y) / 3 + std::abs(offset.z) / 3;
    return 1.0 / (1 << threes) / (dimension == 3 ? 189 : 27);
  }

  static int original(Offset offset, bool mirror_symmetric) {
    return (mirror_symmetric ? Offset{std::abs(offset.x), std::abs(offset.y), std::abs(offset.z)}
                             : offset)
        .index();
  }

  double mean_flops_ = 0;
  FactorTables<Real> tables_;
  Buffer<Exec, OffsetFactors> offsets_{"shiftless::operators::offsets"};
  Buffer<Exec, Real> values_{"shiftless::operators::factors"};
};

template <class Exec>
class LevelOperators {
 public:
  LevelOperators(const Exec& exec, const BoxKernel& kernel, const Modes& modes,
                 const ErrorBudget& budget, bool periodic, const ParallelLoop& parallel)
      : kernel_(kernel),
        budget_(budget),
        order_(modes.order),
        basis_(kernel, modes, budget.shared_basis, periodic || kernel.is_faint(), parallel) {
    const auto interactions = compress_interactions(kernel, basis_, modes, budget, parallel);
    in_double_.upload(exec, interactions, &Interaction::in_double, basis_, kernel.traits());
    in_float_.upload(exec, interactions, &Interaction::in_float, basis_, kernel.traits());

    std::vector<Matrix> transposes;
    for (const Matrix& block : basis_.blocks()) {
      transposes.push_back(Matrix::generate(block.columns(), block.rows(),
                                            [&](int i, int j) { return block(j, i); }));
    }
    to_modes_.upload(exec, basis_.blocks());
    to_functions_.upload(exec, transposes);
    ranks_.upload(exec, basis_.ranks());
    std::vector<double> inverse_norms(basis_.size());
    for (int rank = 0; rank < basis_.size(); ++rank) inverse_norms[rank] = 1 / basis_.norm(rank);
    inverse_norms_.upload(exec, inverse_norms);
  }

  [[nodiscard]] const BoxKernel& kernel() const { return kernel_; }
  [[nodiscard]] const ErrorBudget& budget() const { return budget_; }
  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] const SharedBasis& basis() const { return basis_; }
  /// The unit of the kernel's shape in which the factors are given.
  [[nodiscard]] double magnitude() const { return kernel_.magnitude(); }
  [[nodiscard]] Span<const int> ranks() const { return ranks_.span(); }
  [[nodiscard]] Span<const double> inverse_norms() const { return inverse_norms_.span(); }
  [[nodiscard]] const FactorStore<Exec, double>& in_double() const { return in_double_; }
  [[nodiscard]] const FactorStore<Exec, float>& in_float() const { return in_float_; }

  /// Between a box's modes and the functions of the basis, both by parity class.
  [[nodiscard]] const BlockDiagonal<double>& to_functions() const { return to_functions_.matrix(); }
  [[nodiscard]] const BlockDiagonal<double>& to_modes() const { return to_modes_.matrix(); }

 private:
  BoxKernel kernel_;
  ErrorBudget budget_;
  int order_;
  SharedBasis basis_;
  FactorStore<Exec, double> in_double_;
  FactorStore<Exec, float> in_float_;
  BlockDiagonalStore<Exec, double> to_modes_, to_functions_;
  Buffer<Exec, int> ranks_{"shiftless::operators::ranks"};
  Buffer<Exec, double> inverse_norms_{"shiftless::operators::inverse_norms"};
};

}  // namespace shiftless::detail
