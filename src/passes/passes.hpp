// The four passes of the far field, in their order. Each has a source file of its name.
#pragma once

#include "passes/expansions.hpp"
#include "quantities/results.hpp"

namespace shiftless::detail {

/// Moments, in their frames, of sources that are not among the tree's points. All the boxes are
/// parents, and none is named twice.
struct GivenMoments {
  Span<const int> boxes;
  Span<const double> values;
};

/// The sources of one charge vector.
struct VectorSources {
  Strengths strengths;
  Magnitudes magnitudes;
  std::vector<GivenMoments> given;
};

/// P2M, and M2M as a plain sum: a leaf's moments from its sources, and a parent's from its
/// children's. Expansions that have nothing but `in_frames` get the parents' moments alone.
template <class Exec>
void aggregate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
               const VectorSources& sources, Expansions& expansions);

/// M2L, between families: from the boxes' compressed moments to what their far partners cause.
template <class Exec>
void interact(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
              const ActiveFamilies<Exec>& active, const InteractionScratch& scratch,
              Expansions& expansions);

/// L2L as a plain sum: each parent's whole form, in its frame.
template <class Exec>
void accumulate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Expansions& expansions);

/// L2P: adds each leaf's form at its targets.
template <class Exec>
void evaluate_forms(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                    const Expansions& expansions, const Fields& fields);

}  // namespace shiftless::detail
