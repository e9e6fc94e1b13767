// Estimates each target's error from the sizes of the boxes' moments, which the sum has anyway.
// That is good to a factor of a few: enough to say where to look, and how closely.
#pragma once

#include "control/target_errors.hpp"
#include "passes/expansions.hpp"

namespace shiftless::detail {

struct SourceSquares {
  double charges = 0, dipoles = 0;

  KOKKOS_INLINE_FUNCTION void join(const SourceSquares& other) {
    *this = {charges + other.charges, dipoles + other.dipoles};
  }
};

struct PartnerStrength {
  double near, far;
};

template <class Exec>
class ErrorEstimate {
 public:
  explicit ErrorEstimate(const Exec& exec) : exec_(exec) {}

  /// After new points or new operators.
  void set_operators(const KernelShape& kernel, const Tree<Exec>& tree,
                     const FarOperators<Exec>& operators, const PairPrecision& precision,
                     const Split& split);

  /// For one vector. Valid until the next call. The moments may be none.
  TargetErrors of_targets(const Tree<Exec>& tree, const Sources& sources,
                          Span<const double> moment_squares, const FieldParts& parts,
                          const PerOutput* greatest_result);

 private:
  Exec exec_;
  MirroredBuffer<Exec, LevelError> levels_{"shiftless::estimate::levels"};
  /// For each box, and for each slot of `Pieces`.
  Buffer<Exec, SourceSquares> source_squares_{"shiftless::estimate::source_squares"},
      of_pieces_{"shiftless::estimate::of_pieces"};
  Buffer<Exec, PartnerStrength> strengths_{"shiftless::estimate::strengths"};
  Buffer<Exec, Exposure> exposures_{"shiftless::estimate::exposures"};
};

}  // namespace shiftless::detail
