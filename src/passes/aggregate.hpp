// P2M, and M2M as a plain sum.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Moments, in their frames, of sources that are not among the tree's points. All the boxes are
/// parents, and none is named twice.
struct GivenMoments {
  Span<const int> boxes;
  Span<const double> values;
  /// The column of `values` for each box, unless they are in turn.
  Span<const int> columns;
};

/// The sources of one charge vector.
struct VectorSources {
  Strengths strengths;
  Magnitudes magnitudes;
  std::vector<GivenMoments> given;
};

/// Each box's moments: from its sources if it is a leaf, else the sum of its children's. Expansions
/// that have nothing but `in_frames` get the parents' moments alone.
template <class Exec>
void aggregate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
               const VectorSources& sources, Expansions& expansions);

}  // namespace shiftless::detail
