// The few combinations of modes that far fields are made of. All offsets share them, as targets
// and as sources. For 1 / r they are the harmonic polynomials: order^2 out of order^3 / 6 modes.
#pragma once

#include "operators/box_kernel.hpp"
#include "operators/shared_loop.hpp"

namespace shiftless::detail {

class SharedBasis {
 public:
  /// A point of the Chebyshev grid: its node along each axis.
  using Node = std::array<int, 3>;
  /// Writes the kernel from skeleton point `source` of one box to all those of another.
  using Sampler = std::function<void(int source, double* values)>;

  /// Keeps what matters at relative size `error`. `with_squares` keeps all of degree two in any
  /// case: to tell how much charge a box holds.
  SharedBasis(const BoxKernel& kernel, const Modes& modes, double error, bool with_squares,
              const SharedLoop& parallel);

  /// A function is known by its rank: the most important come first.
  [[nodiscard]] int size() const { return static_cast<int>(parity_.size()); }
  [[nodiscard]] int parity(int rank) const { return parity_[rank]; }
  /// The root mean square over the box, which says how large a source's share can be.
  [[nodiscard]] double norm(int rank) const { return norm_[rank]; }
  /// The sign that a function takes on when the axes in the bit set `mirror` are reversed.
  [[nodiscard]] int sign(int rank, int mirror) const {
    return __builtin_parity(parity_[rank] & mirror) == 1 ? -1 : 1;
  }

  /// For each parity class: its modes x its functions.
  [[nodiscard]] const std::vector<ScatteredBlock>& blocks() const { return blocks_; }

  /// Points at which a field is enough to tell its functions.
  [[nodiscard]] const std::vector<Node>& skeleton() const { return skeleton_; }

  /// The matrix b for which the sampled kernel is the sum of b(i, j) f_i(target) f_j(source).
  [[nodiscard]] Matrix bilinear_form(const Sampler& sampler) const;

 private:
  void rank_functions(const Modes& modes, const std::vector<Svd>& classes);
  void choose_skeleton(const Modes& modes, const SharedLoop& parallel);
  [[nodiscard]] Matrix fit_columns(Matrix values) const;

  std::vector<ScatteredBlock> blocks_;
  std::vector<int> parity_;
  std::vector<double> norm_;
  std::vector<Node> skeleton_;
  /// For each class, from its values on one octant of the skeleton to its functions.
  std::vector<Matrix> fits_;
};

}  // namespace shiftless::detail
