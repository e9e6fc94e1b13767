// Seeded runs of ordered and uneven matter, which changes from one frame to the next.
#pragma once

#include "harness/dice.hpp"
#include "harness/molecules.hpp"

namespace shiftless::tests {

class Matter {
 public:
  /// With up to about `size` particles.
  Matter(int seed, int size);

  /// A slight change of the last frame, or a jump.
  Molecules next();
  /// Moves each particle by some periods.
  void scatter(Problem& problem);

 private:
  enum class Kind { crystal, layers, melt, droplet, clumps };

  void draw_shape();
  [[nodiscard]] Problem sites() const;
  void add_partners(Molecules& frame) const;

  Dice dice_;
  Kind kind_;
  Axes periodic_;
  int side_ = 0;
  /// In units of the spacing. A negative bond stands for none.
  double shake_ = 0, bond_ = -1;
  /// Between the layers, or the share of the cell that is filled.
  double gap_ = 0;
  double tilt_ = 0, stretch_ = 1, unit_;
  int pattern_ = 0;
};

}  // namespace shiftless::tests
