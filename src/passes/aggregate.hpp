// P2M, and M2M as a plain sum.
#pragma once

#include "passes/expansions.hpp"

namespace shiftless::detail {

/// Moments, in their frames, of sources that are not among the tree's points. No box is named
/// twice.
struct GivenMoments {
  Span<const int> levels, boxes;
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

/// Each box's moments: from its sources if it is a leaf, else the sum of its children's.
template <class Exec>
void aggregate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
               const VectorSources& sources, Moments& moments);

// Two of its steps, for those who need moments in their frames alone.

template <class Exec>
void sum_leaves(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Strengths& strengths, Span<double> in_frames);

/// Readies a level's moments for their parents, which at the start of a band have another frame.
template <class Exec>
void move_to_parents_frames(const Exec& exec, const Tree<Exec>& tree,
                            const FarOperators<Exec>& operators, int level, Span<double> in_frames);

}  // namespace shiftless::detail
