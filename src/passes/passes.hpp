// The four passes of the far field, in their order.
#pragma once

#include "passes/expansions.hpp"
#include "quantities/results.hpp"

namespace shiftless::detail {

/// P2M, and M2M as a plain sum: a leaf's moments from its sources, and a parent's from its
/// children's. Copies of other ranks' sources are left out.
template <class Exec>
void aggregate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
               const Strengths& strengths, const Expansions& expansions);

/// M2L, between families: from the boxes' compressed moments to a message for each neighbour.
template <class Exec>
void send_messages(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                   const ActiveFamilies<Exec>& active, const InteractionScratch& scratch,
                   const Expansions& expansions);

/// And from the neighbours' messages to what each box's far partners cause.
template <class Exec>
void receive_messages(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                      const ActiveFamilies<Exec>& active, const InteractionScratch& scratch,
                      const Expansions& expansions);

/// L2L as a plain sum: each parent's whole form, in its frame.
template <class Exec>
void accumulate(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                const Expansions& expansions);

/// L2P: adds each leaf's form at its targets.
template <class Exec>
void evaluate_forms(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                    const Expansions& expansions, const Fields& fields);

}  // namespace shiftless::detail
