// Where one rank's part of a tree meets those of the others.
//
// A rank holds the boxes that reach into its share of space, and also knows those next to them.
// A box that several ranks hold is shared. The first of them owns it.
#pragma once

#include <vector>

#include "geometry/root.hpp"
#include "geometry/tally.hpp"
#include "support/ranks.hpp"

namespace shiftless::detail {

/// Something of a box that goes to another rank's record of the same box, or comes from there.
template <class Subject>
struct Leg {
  int rank;
  Subject subject;
  /// Between neighbours: where the one that needs it lies, seen from the box.
  int slot;
};

/// One round of messages. The legs go by rank, and in an order that both sides know.
template <class Subject>
struct Round {
  std::vector<Leg<Subject>> sent, received;
};

/// How each box hears of its neighbours.
template <class Subject>
struct Relay {
  /// The parts of shared boxes, to be added up.
  std::vector<Round<Subject>> to_owners;
  Round<Subject> between_owners;
  /// What the owner of a shared box then knows of it and of its neighbours.
  std::vector<Round<Subject>> from_owners;
};

/// The children of a box.
struct Family {
  int number, level;
  Range boxes;
  int octants;
};

/// A rank's part in the interactions of the families along its border.
struct FamilyRoutes {
  Relay<Family> relay;
  /// The families of shared boxes.
  std::vector<Family> shared;
  /// The numbers of those whose interactions are up to another rank.
  std::vector<int> foreign;
};

/// Other ranks' sources in the boxes of a tree.
struct Copies {
  /// The own sources, and then the copies in the tree's order.
  GivenPoints all;
  /// For each box, those that it holds, or where they would be.
  Span<const Range> of_boxes;
  /// In the order with the copies: from the first own source to the last.
  Range around_own;
};

/// A tree calls these in turn, on all ranks.
class Border {
 public:
  virtual ~Border() = default;
  [[nodiscard]] virtual const Ranks& ranks() const = 0;

  virtual void start_tree() = 0;
  /// Makes a level's tallies those of all ranks. A box with more pairs within it is sure to be
  /// opened, unless it is coincident.
  virtual void complete(Span<Tally> level, double most_pairs) = 0;
  /// Takes each owner's word on whether its boxes are opened.
  virtual void agree(Span<Tally> level) = 0;
  /// Given the order of the own sources.
  virtual Copies fetch_copies(Span<const int> order) = 0;

  [[nodiscard]] virtual const FamilyRoutes& routes() const = 0;
};

}  // namespace shiftless::detail
